// Package voices is the registry of voices. Nothing here is for the callback.
package voices

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/voices/commuted"
	"github.com/aliquot-piano/aliquot/voices/sample"
	"github.com/aliquot-piano/aliquot/voices/waveguide"
)

// Factory builds a voice from a preset.
type Factory func(preset *configs.Preset, host engine.Host) (engine.Voice, error)

var (
	lock      sync.Mutex
	factories = map[string]Factory{
		"waveguide": waveguide.New,
		"commuted":  commuted.New,
		"sample":    sample.New,
	}
)

// Register adds a voice, or replaces the one of that name.
func Register(name string, factory Factory) {
	lock.Lock()
	defer lock.Unlock()
	factories[name] = factory
}

// Names lists the voices in alphabetical order.
func Names() []string {
	lock.Lock()
	defer lock.Unlock()
	return slices.Sorted(maps.Keys(factories))
}

// New builds the voice that the preset names.
func New(preset *configs.Preset, host engine.Host) (engine.Voice, error) {
	lock.Lock()
	factory := factories[preset.Voice]
	lock.Unlock()
	if factory == nil {
		return nil, fmt.Errorf("there is no voice %q; choose from: %s", preset.Voice, strings.Join(Names(), ", "))
	}
	if err := errors.Join(host.Validate(), preset.Validate()); err != nil {
		return nil, err
	}
	return factory(preset, host)
}
