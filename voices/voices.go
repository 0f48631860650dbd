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
	"github.com/aliquot-piano/aliquot/voices/lv2"
	"github.com/aliquot-piano/aliquot/voices/modal"
	"github.com/aliquot-piano/aliquot/voices/sample"
	"github.com/aliquot-piano/aliquot/voices/waveguide"
)

// Factory builds a voice from a preset.
type Factory func(preset *configs.Preset, host engine.Host) (engine.Voice, error)

// Described is a voice with parameters of its own, such as a plug-in's controls. Its methods are not for the callback.
type Described interface {
	// Params describes them, and any of the preset's that it can say more about.
	Params() []configs.Param
	// Keep writes into a preset whatever a new voice would need to be as this one is.
	Keep(preset *configs.Preset)
}

// Adjustable is a Described voice that decides for itself which changes it can take as it plays.
// It suits a voice that the table of parameters does not know.
type Adjustable interface {
	// Params describes them, and any of the preset's that it can say more about.
	Params() []configs.Param
	// Adjust moves from one preset to another, or returns false if that takes a new voice.
	Adjust(before, after *configs.Preset) bool
	// Keep writes into a preset whatever a new voice would need to be as this one is.
	Keep(preset *configs.Preset)
}

// Params lists every parameter as a voice, which may be nil, describes it.
func Params(voice engine.Voice) []configs.Param {
	params := configs.Params()
	if described, ok := voice.(Described); ok {
		for _, own := range described.Params() {
			i := slices.IndexFunc(params, func(p configs.Param) bool { return p.Name == own.Name })
			if i >= 0 {
				params[i] = own
			} else {
				params = append(params, own)
			}
		}
	}
	return params
}

var (
	lock      sync.Mutex
	factories = map[string]Factory{
		"waveguide": waveguide.New,
		"commuted":  commuted.New,
		"modal":     modal.New,
		"lv2":       lv2.New,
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
