package configs

import (
	"maps"
	"math"
	"regexp"
	"strings"
)

// ControlPrefix starts the name of a plug-in's control port. The port's symbol follows it.
const ControlPrefix = "plugin.controls."

// Plugin is the parameters of the lv2 voice.
type Plugin struct {
	URI    string  `toml:"uri" help:"An LV2 instrument, by URI or name. Its controls are plugin.controls.SYMBOL."`
	Preset string  `toml:"preset" help:"One of the plug-in's own presets."`
	Pedal  string  `toml:"pedal" choices:"continuous,switch" default:"continuous" cost:"live" help:"CC64 reaches it as it is, or as a switch at pedal.part_from."`
	GainDB float64 `toml:"gain_db" unit:"dB" range:"-40,24" default:"0" cost:"live" help:"Level of the plug-in."`
	State  string  `toml:"state" help:"What the plug-in holds beside its controls. Saving a preset writes it."`

	// Controls are by symbol. The map is shared among copies, so change it only through Preset.Set.
	Controls map[string]float64 `toml:"-"`
}

var symbol = regexp.MustCompile(`^[A-Za-z_]\w{0,127}$`)

// controlOf describes a control as far as can be done without its plug-in.
func controlOf(name string) (string, *Param) {
	if rest, ok := strings.CutPrefix(name, ControlPrefix); ok && symbol.MatchString(rest) {
		return rest, &Param{Name: name, Group: "Plug-in", Owner: OwnedByPiano, Voices: []string{"lv2"}, Kind: "number", Min: -math.MaxFloat32, Max: math.MaxFloat32}
	}
	return "", nil
}

func (p *Plugin) setControl(symbol string, number float64) {
	controls := map[string]float64{}
	maps.Copy(controls, p.Controls)
	controls[symbol], p.Controls = number, controls
}
