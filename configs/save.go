package configs

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/files/safefile"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// Save writes a preset file that holds all that differs from the preset "plain", so that it
// sounds the same whatever becomes of the other presets. The comment heads the file.
func (p *Preset) Save(path, comment string) error {
	base, err := LoadBuiltIn(plainName)
	if err != nil {
		return err
	}
	source, err := p.Source(base, comment)
	if err != nil {
		return err
	}
	return safefile.Write(path, []byte(source))
}

// Source is the text of a preset file that holds all that differs from a built-in preset, as LoadBuiltIn gave it.
func (p *Preset) Source(base *Preset, comment string) (string, error) {
	var out strings.Builder
	for line := range strings.Lines(comment) {
		fmt.Fprintf(&out, "# %s\n", text.Safe(strings.TrimSpace(line)))
	}
	fmt.Fprintf(&out, "format = %d\nbase = %q\n", Format, base.Name)
	var regulated []string // Another regulation moves these from the base's values, so they are all written.
	if p.Regulation != base.Regulation {
		regulated = regulatedParams()
	}
	section := ""
	write := func(param *Param, name string, key int) {
		value := p.field(param, key)
		if name == regulationName && p.Regulation == "" {
			return
		}
		named := name == "voice" && p.Samples.Path+p.Plugin.URI != "" // or these would choose it
		if !named && !slices.Contains(regulated, name) && reflect.DeepEqual(value.Interface(), base.field(param, key).Interface()) {
			return
		}
		dot := strings.LastIndex(name, ".")
		if dot >= 0 && name[:dot] != section {
			section = name[:dot]
			fmt.Fprintf(&out, "\n[%s]\n", section)
		}
		fmt.Fprintf(&out, "%s = %s\n", name[dot+1:], formatValue(value))
	}
	for _, param := range table() {
		if !param.ofEachKey() {
			write(&param, param.Name, 0)
		}
	}
	for i, symbol := range slices.Sorted(maps.Keys(p.Plugin.Controls)) {
		if i == 0 {
			out.WriteString("\n[plugin.controls]\n")
		}
		fmt.Fprintf(&out, "%s = %s\n", symbol, formatValue(reflect.ValueOf(p.Plugin.Controls[symbol])))
	}
	for key := range piano.Keys {
		note := piano.Name(key + piano.LowestNote)
		if strings.Contains(note, "#") {
			note = `"` + note + `"`
		}
		for _, param := range table() {
			if param.ofEachKey() {
				write(&param, strings.Replace(param.Name, "*", note, 1), key)
			}
		}
	}
	if out.Len() > largestFile {
		return "", fmt.Errorf("the preset would be larger than the limit of %d MB", largestFile>>20)
	}
	return out.String(), nil
}
