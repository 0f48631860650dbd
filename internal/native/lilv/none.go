//go:build !cgo || !(linux || darwin)

package lilv

import (
	"fmt"

	"github.com/aliquot-piano/aliquot/engine"
)

var errBuild = fmt.Errorf("%w, which only a build with cgo for Linux or macOS can load", ErrMissing)

// Plugins lists none in this build.
func Plugins() ([]Plugin, error) { return nil, errBuild }

// Instance cannot be made in this build.
type Instance struct {
	Controls []Control
	Presets  []string
}

// Open always fails in this build, so the methods below are never called.
func Open(Plugin, int, bool) (*Instance, error) { return nil, errBuild }

func (*Instance) LoadPreset(string) error                     { return errBuild }
func (*Instance) Restore(string) error                        { return errBuild }
func (*Instance) State() string                               { return "" }
func (*Instance) Get(Control) float64                         { return 0 }
func (*Instance) Set(Control, float64)                        {}
func (*Instance) Start() int                                  { return 0 }
func (*Instance) Run([]Message, float32, *engine.Bus) float32 { return 0 }
func (*Instance) Alone(int)                                   {}
func (*Instance) Close()                                      {}
