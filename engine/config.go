package engine

import (
	"errors"
	"fmt"
	"time"

	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/engine/output"
	"github.com/aliquot-piano/aliquot/engine/resonance"
	"github.com/aliquot-piano/aliquot/engine/soundboard"
)

// The sample rates that the engine runs at, in Hz.
const (
	MinRate = 44100
	MaxRate = 192000
)

// Params are the settings of every stage but the voice. Package configs supplies them.
type Params struct {
	action.Params
	Resonance  resonance.Params  `toml:"resonance" title:"Sympathetic resonance" cost:"body"`
	Soundboard soundboard.Params `toml:"soundboard" title:"Soundboard" acts:"waveguide,commuted" cost:"body,waveguide:voice"`
	Room       output.RoomParams `toml:"room" title:"Room" cost:"room"`
	EQ         output.EQParams   `toml:"eq" title:"Equaliser"`
	Output     output.Params     `toml:"output" title:"Output"`
}

// Validate checks what the range of a single parameter cannot.
func (p *Params) Validate() error {
	switch {
	case p.Damper.FallMS <= 0 || p.Soundboard.DecayMS <= 0 || p.Touch.Curve <= 0:
		return errors.New("the engine's parameters are not filled in; start from a preset")
	case p.Pedal.Up == p.Pedal.Down:
		return fmt.Errorf("pedal.up and pedal.down are both %d; they must differ", p.Pedal.Up)
	case p.Pedal.PartFrom >= p.Pedal.FullFrom:
		return fmt.Errorf("pedal.part_from (%g) must be below pedal.full_from (%g)", p.Pedal.PartFrom, p.Pedal.FullFrom)
	case p.Touch.Softest > p.Touch.Loudest:
		return fmt.Errorf("touch.softest (%g) must not be above touch.loudest (%g)", p.Touch.Softest, p.Touch.Loudest)
	}
	return p.Resonance.Validate()
}

// Host describes the program that calls Process.
type Host struct {
	// Rate is the sample rate in Hz, from MinRate to MaxRate.
	Rate int
	// WholeBlocks promises that every call asks for a multiple of BlockFrames, which saves
	// one block of latency. A call that breaks the promise brings that latency back.
	WholeBlocks bool
	// Offline says that nobody waits for the sound, so that a voice may wait for its disk.
	Offline bool
	// Notify is told, a line at a time, what the player should know, and Progress the share of a
	// voice that has been loaded. Either may be nil.
	Notify   func(line string)
	Progress func(share float64)
	// TimeLeft, which may be nil, is how long a voice may still wait for another process in this call of Process.
	// It is called in the callback.
	TimeLeft func() time.Duration
}

// Tell calls Notify if there is one. It is not for the callback.
func (h Host) Tell(line string) {
	if h.Notify != nil {
		h.Notify(line)
	}
}

// Show calls Progress if there is one.
func (h Host) Show(share float64) {
	if h.Progress != nil {
		h.Progress(share)
	}
}

// Validate checks the sample rate.
func (h Host) Validate() error {
	if h.Rate < MinRate || h.Rate > MaxRate {
		return fmt.Errorf("a sample rate of %d Hz is out of range; choose from %d to %d", h.Rate, MinRate, MaxRate)
	}
	return nil
}
