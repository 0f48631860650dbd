//go:build !cgo || !(linux || darwin)

package lilv

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/aliquot-piano/aliquot/internal/native/bridge"

	"github.com/aliquot-piano/aliquot/engine"
)

var errBuild = fmt.Errorf("%w, which only a build with cgo for Linux or macOS can load", ErrMissing)

// Plugins lists no plug-ins in this build.
func Plugins() ([]Plugin, error) { return nil, errBuild }

// Instance cannot be made in this build.
type Instance struct {
	Controls []Control
	Presets  []string
	Latency  atomic.Int64
	Missed   atomic.Uint64
}

// Open always fails in this build, so the methods below are never called.
func Open(Options, func(string)) (*Instance, error) { return nil, errBuild }

func (*Instance) State() string    { return "" }
func (*Instance) Set(int, float64) {}
func (*Instance) Start() error     { return errBuild }
func (*Instance) Close()           {}

func (*Instance) Run([]bridge.Event, time.Duration, [2]*[engine.BlockFrames]float32) Outcome {
	return Lost
}
