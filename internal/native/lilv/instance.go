//go:build cgo && (linux || darwin)

package lilv

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/native/bridge"
)

const (
	// loadTime is allowed for loading, which may read a large library, and stateTime for saving.
	loadTime, stateTime = time.Minute, 5 * time.Second
	// offlineTime is allowed for a block of a render.
	offlineTime = 10 * time.Second
	// leastWait is allowed for a block even when the callback itself began late.
	leastWait = 150 * time.Microsecond
	// spinTime is watched for before sleeping. A usual block takes less, and waking up can take as long.
	spinTime = 100 * time.Microsecond
)

type child = bridge.Child[question, answer]

// No plug-in's window is shown, so those built on Qt must not look for a display.
func startChild(end *bridge.End) (*child, error) {
	return bridge.Start[question, answer](role, end, "QT_QPA_PLATFORM=offscreen", "QT_QPA_PLATFORMTHEME=")
}

func call(c *child, q question, most time.Duration) (answer, error) {
	a, err := c.Call(q, most)
	switch {
	case err != nil:
		return a, fmt.Errorf("it %w", err)
	case a.Missing:
		return a, fmt.Errorf("%w%s", ErrMissing, strings.TrimPrefix(a.Failure, ErrMissing.Error()))
	case a.Failure != "":
		return a, errors.New(a.Failure)
	}
	return a, nil
}

var listing = sync.OnceValues(func() (plugins []Plugin, err error) {
	c, err := startChild(nil)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	a, err := call(c, question{List: true}, loadTime)
	if err != nil && !a.Missing {
		return nil, fmt.Errorf("the search for LV2 plug-ins failed: %w", err)
	}
	for _, p := range a.Plugins {
		plugins = append(plugins, Plugin(p))
	}
	return plugins, err
})

// Plugins lists the plug-ins that were installed when it was first called.
func Plugins() ([]Plugin, error) {
	plugins, err := listing()
	return slices.Clone(plugins), err
}

// Instance is a plug-in in its child. Once started, it is started again whenever it crashes or hangs.
type Instance struct {
	Controls []Control
	// Presets are the plug-in's own, by name.
	Presets []string
	// Latency is what it last reported, in frames, and Missed counts the blocks that it did not give.
	Latency atomic.Int64
	Missed  atomic.Uint64

	end        *bridge.End
	wanted     []atomic.Uint32 // the controls, as the bits of a float32
	changed    atomic.Bool
	supervisor supervisor

	// Only the callback uses these fields.
	sent       []uint32
	generation uint32
	backlog    []bridge.Event
}

// Open loads a plug-in. Later crashes and restarts are reported to notify.
func Open(options Options, notify func(string)) (*Instance, error) {
	end, err := bridge.Open()
	if err != nil {
		return nil, err
	}
	in := &Instance{end: end, backlog: make([]bridge.Event, 0, MostMessages)}
	in.supervisor.init(in, options, notify)
	a, err := in.supervisor.load()
	if err != nil {
		in.Close()
		return nil, err
	}
	in.Controls, in.Presets, in.wanted, in.sent = a.Controls, a.Presets, make([]atomic.Uint32, len(a.Controls)), make([]uint32, len(a.Controls))
	return in, nil
}

// Set changes one of Controls from the next block on. All are set before Start.
func (in *Instance) Set(control int, value float64) {
	in.wanted[control].Store(math.Float32bits(float32(value)))
	in.changed.Store(true)
}

func (in *Instance) values() (values []float32) {
	for i := range in.wanted {
		values = append(values, math.Float32frombits(in.wanted[i].Load()))
	}
	return values
}

// Start activates the plug-in.
func (in *Instance) Start() error {
	for i := range in.sent {
		in.sent[i] = in.wanted[i].Load()
	}
	in.generation = 1
	return in.supervisor.begin()
}

// State is what the plug-in holds beside its controls, as Turtle, or what it last held if it does not answer.
func (in *Instance) State() string { return in.supervisor.state() }

// Run plays one block, and is for the callback. Live, it waits no longer than left, and not at all for a plug-in that is behind.
func (in *Instance) Run(messages []bridge.Event, left time.Duration, out [2]*[engine.BlockFrames]float32) Outcome {
	offline := in.supervisor.offline
	if offline {
		left = offlineTime
	}
	outcome := in.exchange(messages, max(left, leastWait))
	if outcome == Played {
		copy(out[0][:], in.end.Audio[0][:])
		copy(out[1][:], in.end.Audio[1][:])
		in.Latency.Store(int64(in.end.Latency))
		in.supervisor.trackSilence(messages, out)
		return Played
	}
	in.Missed.Add(1)
	if offline {
		in.supervisor.restartOffline()
		in.noticeRestart()
		return Lost
	}
	return outcome
}

// noticeRestart reports that there is a new child, which has yet to hear of any control that moved while it started.
func (in *Instance) noticeRestart() bool {
	generation := in.supervisor.generation.Load()
	if generation == in.generation {
		return false
	}
	in.generation = generation
	in.backlog = in.backlog[:0]
	for i := range in.sent {
		in.sent[i] = math.MaxUint32
	}
	in.changed.Store(true)
	return true
}

func (in *Instance) exchange(messages []bridge.Event, most time.Duration) Outcome {
	ready := in.end.Ready()
	if in.noticeRestart() || len(in.backlog)+len(messages) > MostMessages {
		in.backlog = in.backlog[:0]
		return Lost
	}
	if !ready {
		for _, m := range messages {
			m.Frame = 0
			in.backlog = append(in.backlog, m)
		}
		return Missed
	}
	b := in.end.Block
	count := copy(b.Events[:], in.backlog)
	b.EventCount = uint32(count + copy(b.Events[count:], messages))
	b.ChangeCount = 0
	in.backlog = in.backlog[:0]
	if in.changed.Swap(false) {
		in.sendControls(b)
	}
	if !in.end.Ask(spinTime, most) {
		return Missed
	}
	return Played
}

func (in *Instance) sendControls(b *bridge.Block) {
	for i := range in.wanted {
		bits := in.wanted[i].Load()
		if bits == in.sent[i] {
			continue
		} else if b.ChangeCount < bridge.MostChanges {
			b.Changes[b.ChangeCount] = bridge.Change{Index: in.Controls[i].Port, Value: math.Float32frombits(bits)}
			in.sent[i] = bits
			b.ChangeCount++
		} else {
			in.changed.Store(true)
		}
	}
}

// Close ends the child.
func (in *Instance) Close() {
	in.supervisor.close()
	in.end.Close()
}
