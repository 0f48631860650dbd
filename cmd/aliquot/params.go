package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/offline"
	"github.com/aliquot-piano/aliquot/samples"
	"github.com/aliquot-piano/aliquot/voices"
)

type paramsCommand struct {
	Markdown bool `hidden:"" help:"Print the reference page."`
	JSON     bool `help:"Print the table as JSON."`

	soundFlags
}

const referenceHead = `# Parameters

Made by ` + "`make docs`" + ` from the table in the code. Set a parameter with ` + "`--set NAME=VALUE`" + ` or in a
[preset](presets.md). In a name, ` + "`*`" + ` stands for a note, A0 to C8. A preset may change a default;
` + "`aliquot params --preset NAME`" + ` shows its values.

A parameter with no voices listed acts on all. One marked † belongs to the player, and the rest to the piano.
A change is live unless the last column names a stage that is built anew while the old one rings out;
the body is the sympathetic strings and the soundboard.
`

func (c *paramsCommand) Run() error {
	preset, err := c.load()
	if err != nil {
		return err
	}
	params := configs.Params()
	if preset.Voice == "lv2" {
		piano, err := offline.New(preset, 48000, say)
		if err != nil {
			return err
		}
		defer piano.Close()
		params = voices.Params(piano.Voice)
	}
	if c.JSON {
		return printJSON(params)
	}
	if c.Markdown {
		fmt.Print(referenceHead)
	}
	group := ""
	for _, p := range params {
		if p.Group != group && c.Markdown {
			fmt.Printf("\n## %s\n\n| Name | Values | Default | What it does | Voices | A change |\n|---|---|---|---|---|---|\n", p.Group)
		} else if p.Group != group {
			fmt.Printf("\n%s\n", text.Safe(p.Group))
		}
		group = p.Group
		if c.Markdown {
			fmt.Printf("| `%s` | %s | %s | %s | %s | %s |\n", p.Name, p.Range(), p.Default, helpWithOwner(p), strings.Join(p.Voices, ", "), costs(p))
			continue
		}
		name := strings.Replace(p.Name, "*", "C4", 1)
		value, _ := preset.Get(name)
		if p.Kind != "list" {
			name += " = " + text.Safe(fmt.Sprintf("%.60s", readable(p, cmp.Or(value, p.Default))))
		}
		fmt.Printf("  %s  (%s)\n      %s\n", name, text.Safe(p.Range()), text.Safe(p.Help))
	}
	if preset.Voice == "sample" && preset.Samples.Path != "" {
		return printControllers(&preset.Samples)
	}
	return nil
}

func helpWithOwner(p configs.Param) string {
	if p.Owner == configs.OwnedByPlayer {
		return p.Help + " †"
	}
	return p.Help
}

// costs says which stage a change of a parameter builds, and on which voices if they differ.
func costs(p configs.Param) string {
	on := map[configs.Cost][]string{}
	for _, voice := range voices.Names() {
		if p.ActsOn(voice) {
			on[p.Cost(voice)] = append(on[p.Cost(voice)], voice)
		}
	}
	var words []string
	for _, cost := range slices.Sorted(maps.Keys(on)) {
		switch {
		case cost == configs.Live:
		case len(on) == 1:
			words = append(words, "new "+string(cost))
		default:
			words = append(words, fmt.Sprintf("new %s on %s", cost, strings.Join(on[cost], ", ")))
		}
	}
	return strings.Join(words, "; ")
}

// readable rounds a number to five figures, as the panel does.
func readable(p configs.Param, value string) string {
	number, err := strconv.ParseFloat(value, 64)
	if err != nil || p.Kind != "number" {
		return value
	}
	return text.Number(number, 5)
}

func printControllers(p *configs.Samples) error {
	library, err := samples.Load(p.Path, p.Preset)
	if err != nil {
		return err
	}
	if len(library.Switches) > 0 {
		fmt.Println("\nThe library's key switches, for samples.switch")
		for _, name := range library.SwitchNames() {
			fmt.Println("  " + text.Safe(name))
		}
	}
	if len(library.Labels) == 0 {
		return nil
	}
	fmt.Println("\nThe library's controllers, for samples.controls")
	for _, number := range slices.Sorted(maps.Keys(library.Labels)) {
		fmt.Printf("  %3d = %3.0f  %s\n", number, library.Controls[number], text.Safe(library.Labels[number]))
	}
	return nil
}
