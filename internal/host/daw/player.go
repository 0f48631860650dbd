package daw

import (
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/host/setup"
)

// playerComment lists the parameters that the player has set for themselves, or says "none".
const playerComment = "player: "

func playerLine(own []string) string {
	var names []string
	for _, setting := range own {
		names = append(names, setup.NameOf(setting))
	}
	if len(names) == 0 {
		return playerComment + "none"
	}
	return playerComment + strings.Join(names, " ")
}

// setupOf parts the piano of a state into its preset and the player's settings. A state that does not list those is
// from a release that had none, and there they are the player's parameters that differ from the preset.
func setupOf(piano *configs.Preset, source string) setup.Setup {
	first := setup.New(piano, setup.Player{Pedal: setup.PedalRange{Down: 127}})
	if source != "" && slices.Contains(configs.Names(), piano.Name) {
		if preset, err := configs.Load(piano.Name); err == nil {
			first.Preset = *preset
		}
	}
	names := strings.Fields(comment(source, playerComment))
	if len(names) == 0 {
		for _, param := range configs.Changed(&first.Preset, piano) {
			names = append(names, param.Name)
		}
	}
	for _, name := range names {
		value, err := piano.Get(name)
		if err == nil && setup.IsPlayers(name) {
			first.Player.Own = setup.With(first.Player.Own, name+"="+value)
		}
	}
	slices.Sort(first.Player.Own)
	return first
}

// differs reports whether a host's value would move a knob. One that only repeats what the piano has is not the player's choice.
func differs(piano *configs.Preset, i int, value float32) bool {
	text, _ := piano.Get(knobs[i].name)
	_, wanted, _ := strings.Cut(setting(i, value), "=")
	distance := parse(text) - parse(wanted)
	return max(distance, -distance) >= sameKnob
}

// sameKnob is the distance under which two values differ only by a host's rounding.
const sameKnob = 1e-4
