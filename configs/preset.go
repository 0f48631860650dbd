// Package configs holds the presets and the table of parameters. Nothing here is for the callback.
package configs

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// Preset is every parameter of one piano. Change it with Set, which checks what it is given.
// A copy of a Preset is independent of the original.
type Preset struct {
	// Name is what to call it, and File where it was read from, unless it is built in.
	Name, File string `toml:"-"`
	Voice      string `toml:"voice" default:"waveguide" cost:"voice" help:"What makes the tone: modal, waveguide, commuted, sample or lv2."`
	Regulation string `toml:"regulation" group:"Regulation" choices:"original,recital-dampers,recital" default:"original" help:"Sets dampers, pedal, dynamics and sustain together: as in the first releases, or as measured on concert grands."`

	Engine  engine.Params
	Samples Samples `toml:"samples" title:"Sample voice" acts:"sample" cost:"voice"`
	Plugin  Plugin  `toml:"plugin" title:"Plug-in" acts:"lv2" cost:"voice"`
	Piano   stringing.Piano
}

// Samples are the parameters of the sample voice.
type Samples struct {
	Path      string       `toml:"path" file:"true" help:"An SFZ file, a SoundFont (SF2 or SF3) or a folder of notes."`
	Preset    string       `toml:"preset" help:"Which preset of a SoundFont: a name, PROGRAM or BANK:PROGRAM. Empty is its first."`
	Switch    string       `toml:"switch" cost:"live" help:"Which key switch of an SFZ file is on at the start: its label or its note. Empty is the library's choice."`
	Pedal     string       `toml:"pedal" choices:"ours,library" default:"ours" help:"Whose dampers, half pedal and resonance."`
	GainDB    float64      `toml:"gain_db" unit:"dB" range:"-40,24" default:"0" cost:"live" help:"Level of the library."`
	Polyphony int          `toml:"polyphony" range:"8,1024" default:"256" cost:"live" help:"Samples that may sound at once; past that the quietest fade out."`
	MemoryMB  int          `toml:"memory_mb" unit:"MB" range:"32,65536" default:"300" help:"Memory for sound; the rest streams from disk."`
	Controls  [][2]float64 `toml:"controls" range:"0,511" cost:"live" help:"Where the library's own controllers start, as pairs of number and value: [[74, 100]]."`
}

// plain is a concert grand from physics alone, on which the other presets build.
func plain() *Preset {
	p := &Preset{Name: plainName}
	for _, param := range table() {
		if param.Default != "" && !param.ofEachKey() {
			if err := p.Set(param.Name, param.Default); err != nil {
				panic(err)
			}
		}
	}
	for key := range p.Piano.Keys {
		p.Piano.Keys[key] = stringing.Plan(key)
		p.Piano.Trims[key].Sustain = 1
	}
	return p
}

// Set changes a parameter. The value is written as in a preset file; text needs no quotes.
func (p *Preset) Set(name, value string) error {
	_, field, err := p.find(name)
	if err != nil {
		return err
	}
	value = strings.TrimSpace(value)
	if name == "plugin.uri" && p.Plugin.URI != "" && value != p.Plugin.URI {
		p.Plugin.Preset, p.Plugin.State, p.Plugin.Controls = "", "", nil // they were another plug-in's
	}
	return p.assign(name, parseValue(value, field), "")
}

// Apply is Set for "name=value".
func (p *Preset) Apply(setting string) error {
	name, value, ok := strings.Cut(setting, "=")
	if !ok {
		return fmt.Errorf("%q is not a setting; write NAME=VALUE, such as room.level=0", setting)
	}
	return p.Set(strings.TrimSpace(name), value)
}

// Get returns a parameter as Set takes it. It is empty for a plug-in's control that has not been set.
func (p *Preset) Get(name string) (string, error) {
	_, field, err := p.find(name)
	if err != nil {
		return "", err
	}
	symbol, _ := controlOf(name)
	if symbol != "" {
		_, set := p.Plugin.Controls[symbol]
		if !set {
			return "", nil
		}
	}
	if field.Kind() == reflect.String {
		return field.String(), nil
	}
	return formatValue(field), nil
}

// Validate checks the parameters that depend on each other.
func (p *Preset) Validate() error {
	for _, control := range p.Samples.Controls {
		if control[1] > 127 {
			return fmt.Errorf("samples.controls: controller %g cannot be %g; choose from 0 to 127", control[0], control[1])
		}
	}
	for key := range p.Piano.Keys {
		if err := p.Piano.Keys[key].Validate(); err != nil {
			return fmt.Errorf("keys.%s.%w", piano.Name(key+piano.LowestNote), err)
		}
	}
	return p.Engine.Validate()
}
