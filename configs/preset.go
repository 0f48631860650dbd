// Package configs holds the presets and the table of parameters. Nothing here is for the callback.
package configs

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/stringing"
)

// Preset is every parameter of one piano. Change it with Set, which checks what it is given.
// A copy of a Preset is independent of the original.
type Preset struct {
	Name  string `toml:"-"`
	Voice string `toml:"voice" default:"waveguide" help:"What makes the tone: waveguide, commuted, sample or lv2."`

	Engine engine.Params
	Piano  stringing.Piano
}

// plain is a concert grand from physics alone, on which the other presets build.
func plain() *Preset {
	p := &Preset{Name: plainName}
	for _, param := range table() {
		if param.Default != "" {
			if err := p.Set(param.Name, param.Default); err != nil {
				panic(err)
			}
		}
	}
	for key := range p.Piano.Keys {
		p.Piano.Keys[key] = stringing.Plan(key)
	}
	return p
}

// Set changes a parameter. The value is written as in a preset file; text needs no quotes.
func (p *Preset) Set(name, value string) error {
	param, field, err := p.find(name)
	if err != nil {
		return err
	}
	return p.assign(name, param, field, parseValue(strings.TrimSpace(value), field), "")
}

// Apply is Set for "name=value".
func (p *Preset) Apply(setting string) error {
	name, value, ok := strings.Cut(setting, "=")
	if !ok {
		return fmt.Errorf("%q is not a setting; write NAME=VALUE, such as room.level=0", setting)
	}
	return p.Set(strings.TrimSpace(name), value)
}

// Get returns a parameter as Set takes it.
func (p *Preset) Get(name string) (string, error) {
	_, field, err := p.find(name)
	if err != nil {
		return "", err
	}
	if field.Kind() == reflect.String {
		return field.String(), nil
	}
	return formatValue(field), nil
}

// Validate checks the parameters that depend on each other.
func (p *Preset) Validate() error { return p.Engine.Validate() }
