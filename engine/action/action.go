// Package action turns MIDI keys and pedals into hammer strikes and one damper height per key.
// Everything but New is safe in the callback.
package action

import (
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

// Params regulate the action.
type Params struct {
	Touch  TouchParams  `toml:"touch" title:"Touch"`
	Pedal  PedalParams  `toml:"pedal" title:"Pedals"`
	Damper DamperParams `toml:"damper" title:"Dampers"`
	MIDI   MIDIParams   `toml:"midi" title:"MIDI"`
}

// Strike is a hammer meeting its strings.
type Strike struct {
	Key      int     // 0 is A0
	Frame    int     // within the block
	Velocity float64 // on MIDI's scale, after the velocity curve; it may have a fraction
	Soft     float64 // how far the una corda pedal has moved the hammer, 0 to 1
	Cents    float64 // how far the key is to sound from its own pitch: at most 250, and 0 unless the voice Retunes
}

// Message is a MIDI channel message at a frame. A system exclusive message is a run of them at one
// frame: the first has the status F0 and the others F7, and their data are the bytes after F0, two
// by two, up to and including the closing F7.
type Message struct {
	Frame                int
	Status, Data1, Data2 byte
}

// MostThrift is the highest Gesture.Thrift.
const MostThrift = 4

// mostMessages is far more than a MIDI cable or a DAW sends in one block.
const mostMessages = 256

// quietAfterSoundOffSeconds after All Sound Off, the dampers fall without a noise.
const quietAfterSoundOffSeconds = 0.1

// Gesture is what the player does during one block.
type Gesture struct {
	Strikes []Strike // at most one for each key, in order of arrival
	// Messages are a note-off for each key that comes up, each move of the piano's pedals, with CC64 in a plain
	// pedal's range, the notes of key switches, and all other channel messages but drums'. In a flood some are left out, so
	// Down has the last word.
	Messages []Message
	// Dampers is where each damper is at the end of the block.
	Dampers [piano.Keys]Damper
	Down    [piano.Keys]bool
	// Sustain is how far the right pedal lifts the dampers, 0 to 1.
	Sustain float64
	Noises  Noises
	// Thrift is 0 unless the machine is short of time. A voice then lets its quietest tones go sooner,
	// the more so up to MostThrift. It must still play every strike.
	Thrift int
	// Faders is nil while all channels play at one level.
	Faders *Faders
	// OpenCents is how far a lasting retuning has moved each key's unstruck strings.
	OpenCents *[piano.Keys]float32
}

// Action is the state of the keys, pedals and dampers.
type Action struct {
	params              Params
	rate                float64
	merger              *midi.Merger
	change              pedalChange
	pedals              pedals
	dampers             dampers
	gesture             Gesture
	strikes             [piano.Keys]Strike
	messages            [mostMessages]Message
	messageCount        int
	pending             int
	soundOff            bool
	pedalSpeed          pedalSpeed
	quiet               int // blocks for which the mechanism makes no noise
	brushGain, thudGain float64
	voiceBlowDB         [piano.Keys]float64
}

// New returns an action at rest.
func New(params Params, rate float64) *Action {
	a := &Action{rate: rate}
	a.merger = midi.NewMerger(player{a}, rate)
	a.gesture.OpenCents = a.merger.OpenStrings()
	a.Regulate(params)
	return a
}

// Regulate changes the parameters, and leaves the keys and pedals where they are.
func (a *Action) Regulate(params Params) {
	a.params = params
	a.dampers.regulate(params.Damper, simd.Frames/a.rate)
	a.brushGain, a.thudGain = dsp.Gain(params.Pedal.NoiseDB), dsp.Gain(params.Damper.NoiseDB)
	a.merger.Set(params.settings())
	a.movePedals(0)
}

func (a *Action) blocks(seconds float64) int { return int(seconds * a.rate / simd.Frames) }

func (a *Action) aim(key int, fallSeconds float64, frame int) {
	lift := a.gesture.Sustain
	if a.gesture.Down[key] || a.pedals.caught[key] {
		lift = 1
	} else if a.change.left[key] > 0 {
		lift = 0
	}
	a.dampers.aim(key, lift, fallSeconds, frame)
}

// Advance ends the block and returns what happened in it. With hold, the strikes wait for the
// start of the next block. The result is good until the next call of any method.
func (a *Action) Advance(hold bool) *Gesture {
	a.gesture.Strikes, a.gesture.Messages, a.messageCount = nil, a.messages[:a.messageCount], 0
	if hold {
		for i := range a.strikes[:a.pending] {
			a.strikes[i].Frame = 0
		}
	} else {
		a.gesture.Strikes, a.pending = a.strikes[:a.pending], 0
	}
	a.gesture.Faders = (*Faders)(a.merger.Advance())
	a.findNoises(a.dampers.travel(&a.gesture.Dampers, a.gesture.Faders))
	a.finishChange()
	return &a.gesture
}

// Hushed reports, once, that All Sound Off has arrived.
func (a *Action) Hushed() bool {
	soundOff := a.soundOff
	a.soundOff = false
	return soundOff
}
