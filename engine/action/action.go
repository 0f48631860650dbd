// Package action turns MIDI keys and pedals into hammer strikes and one damper height per key.
// Everything but New is safe in the callback.
package action

import (
	"github.com/aliquot-piano/aliquot/internal/compass"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/simd"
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
}

// Message is a MIDI channel message at a frame.
type Message struct {
	Frame                int
	Status, Data1, Data2 byte
}

// MostThrift is the highest Gesture.Thrift.
const MostThrift = 4

// mostMessages is far more than a MIDI cable or a DAW sends in one block.
const mostMessages = 256

// Gesture is what the player does during one block.
type Gesture struct {
	Strikes []Strike // at most one for each key, in order of arrival
	// Messages are a note-off for each key that comes up, and all messages that are not notes, with
	// CC64 mapped to a plain pedal's range. In a flood some are left out, so Down has the last word.
	Messages []Message
	// Dampers is where each damper is at the end of the block.
	Dampers [compass.Keys]Damper
	Down    [compass.Keys]bool
	// Sustain is how far the right pedal lifts the dampers, 0 to 1.
	Sustain float64
	Noises  Noises
	// Thrift is 0 unless the machine is short of time. A voice then lets its quietest tones go sooner,
	// the more so up to MostThrift. It must still play every strike.
	Thrift int
}

// Action is the state of the keys, pedals and dampers.
type Action struct {
	params              Params
	rate                float64
	faders              faders
	keys                keyboard
	pedals              pedals
	dampers             dampers
	gesture             Gesture
	strikes             [compass.Keys]Strike
	messages            [mostMessages]Message
	heard               int
	pending             int
	played              uint64
	hushed              bool
	foot                foot
	quiet               int // blocks for which the mechanism makes no noise
	brushGain, thudGain float64
}

// New returns an action at rest.
func New(params Params, rate float64) *Action {
	a := &Action{rate: rate, faders: newFaders()}
	a.Regulate(params)
	return a
}

// Regulate changes the parameters, and leaves the keys and pedals where they are.
func (a *Action) Regulate(params Params) {
	a.params = params
	a.dampers.regulate(params.Damper, simd.Frames/a.rate)
	a.brushGain, a.thudGain = dsp.Gain(params.Pedal.NoiseDB), dsp.Gain(params.Damper.NoiseDB)
	a.movePedals(0)
}

// MIDI status bytes, less the channel, and controller numbers.
const (
	noteOff       = 0x80
	noteOn        = 0x90
	controlChange = 0xB0

	ccVolume       = 7
	ccExpression   = 11
	ccSustain      = 64
	ccSostenuto    = 66
	ccSoft         = 67
	ccFineVelocity = 88
	ccSoundOff     = 120
	ccReset        = 121
	ccNotesOff     = 123 // the mode messages above it end notes too
)

// Handle takes a channel message at a frame of the coming block.
func (a *Action) Handle(status, data1, data2 byte, frame int) {
	channel, data1, data2 := status&15, data1&127, data2&127
	kind := status &^ 15
	letsGo := (kind == noteOff || kind == noteOn && data2 == 0) && a.keys.held[channel][data1] != 0
	if !a.params.MIDI.Hears(status) && !letsGo {
		return
	}
	switch {
	case kind == noteOn && data2 > 0:
		a.press(channel, data1, data2, frame)
	case kind == noteOn:
		a.release(channel, data1, usualRelease, frame)
	case kind == noteOff:
		a.release(channel, data1, data2, frame)
	case kind == controlChange:
		if a.control(channel, data1, data2, frame); data1 == ccSustain {
			data2 = byte(a.params.Pedal.depth(int(data2)) + 0.5)
		}
		fallthrough
	case kind > noteOn && kind < 0xF0:
		a.pass(Message{frame, status, data1, data2})
	}
}

func (a *Action) pass(m Message) {
	if a.heard < mostMessages {
		a.messages[a.heard] = m
		a.heard++
	}
}

func (a *Action) control(channel, number, value byte, frame int) {
	switch {
	case number == ccVolume:
		a.faders.volume[channel] = value
		return
	case number == ccExpression:
		a.faders.expression[channel] = value
		return
	case number == ccSustain:
		a.pedals.sustain, a.pedals.sustainSeen = value, true
	case number == ccSostenuto:
		a.pedals.setSostenuto(value >= 64, &a.gesture.Down)
	case number == ccSoft:
		a.pedals.soft = value
		return
	case number == ccFineVelocity:
		a.keys.fine[channel] = value
		return
	case number == ccSoundOff:
		a.pending, a.hushed, a.quiet = 0, true, int(0.1*a.rate/simd.Frames)
		a.releaseChannel(channel, frame)
	case number == ccReset:
		a.pedals, a.keys.fine[channel], a.faders.expression[channel] = pedals{}, 0, 127
	case number >= ccNotesOff:
		a.releaseChannel(channel, frame)
	default:
		return
	}
	a.movePedals(frame)
}

// movePedals tells every damper where the pedals and its key now hold it.
func (a *Action) movePedals(frame int) {
	a.gesture.Sustain = a.pedals.lift(&a.params.Pedal)
	for key := range compass.Keys {
		a.aim(key, pedalSeconds, frame)
	}
}

func (a *Action) aim(key int, fallSeconds float64, frame int) {
	lift := a.gesture.Sustain
	if a.gesture.Down[key] || a.pedals.caught[key] {
		lift = 1
	}
	a.dampers.aim(key, lift, fallSeconds, frame)
}

// Advance ends the block and returns what happened in it. With hold, the strikes wait for the
// start of the next block. The result is good until the next call of any method.
func (a *Action) Advance(hold bool) *Gesture {
	a.gesture.Strikes, a.gesture.Messages, a.heard = nil, a.messages[:a.heard], 0
	if hold {
		for i := range a.strikes[:a.pending] {
			a.strikes[i].Frame = 0
		}
	} else {
		a.gesture.Strikes, a.pending = a.strikes[:a.pending], 0
	}
	a.listen(a.dampers.travel(&a.gesture.Dampers))
	return &a.gesture
}

// Hushed reports, once, that All Sound Off has arrived.
func (a *Action) Hushed() bool {
	hushed := a.hushed
	a.hushed = false
	return hushed
}

// Played counts the note-ons so far.
func (a *Action) Played() uint64 { return a.played }
