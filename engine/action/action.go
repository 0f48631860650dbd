// Package action turns MIDI keys and pedals into hammer strikes and one damper height per key.
// Everything but New is safe in the callback.
package action

import (
	"cmp"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

// Params regulate the action.
type Params struct {
	Touch  TouchParams  `toml:"touch" title:"Touch" owner:"player"`
	Pedal  PedalParams  `toml:"pedal" title:"Pedals"`
	Damper DamperParams `toml:"damper" title:"Dampers"`
	MIDI   MIDIParams   `toml:"midi" title:"MIDI" owner:"player"`

	Dynamics DynamicsParams      `toml:"dynamics" title:"Dynamics"`
	Trims    [piano.Keys]KeyTrim `toml:"keys" title:"Each key"`
}

// Strike is a hammer meeting its strings.
type Strike struct {
	Key      int     // 0 is A0
	Frame    int     // within the block
	Velocity float64 // on MIDI's scale, after the velocity curve; it may have a fraction
	Soft     float64 // how far the una corda pedal has moved the hammer, 0 to 1
	Cents    float64 // how far the key is to sound from its own pitch: at most 250, and 0 unless the voice Retunes
	GainDB   float64 // more level with the same tone: 0 unless the voice Gains
}

// Message is a MIDI channel message at a frame. A system exclusive message is a run of them at one
// frame: the first has the status F0 and the others F7, and their data are the bytes after F0, two
// by two, up to and including the closing F7.
type Message struct {
	Frame                int
	Status, Data1, Data2 byte
}

// MostLoadShedding is the highest Gesture.LoadShedding.
const MostLoadShedding = 4

// MostThrift is another name for MostLoadShedding.
const MostThrift = MostLoadShedding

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
	// Thrift is what LoadShedding returns.
	Thrift int
	// Faders is nil while all channels play at one level.
	Faders *Faders
	// OpenCents is how far a lasting retuning has moved each key's unstruck strings.
	OpenCents *[piano.Keys]float32
	// Listener is how the piano is heard. Only a voice that says it Places its keys needs it.
	Listener Listener
}

// LoadShedding is 0 unless the machine is short of time. A voice then lets its quietest tones go sooner,
// the more so up to MostLoadShedding. It must still play every strike.
func (g *Gesture) LoadShedding() int { return g.Thrift }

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
	lastVelocity        float64
	pending             int
	soundOff            bool
	pedalSpeed          pedalSpeed
	quiet               int // blocks for which the mechanism makes no noise
	brushGain, thudGain float64
	struckAt            [piano.Keys]int64 // the frame of each key's last strike
	pedalSeconds        float64
	voiceGains          bool
	voiceRetunes        bool
	voiceBlowDB         [piano.Keys]float64
	keysRetuned         bool // Some key has a tuning of its own, which openCents then includes.
	openCents           [piano.Keys]float32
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
	a.keysRetuned = anyRetuned(&a.params.Trims)
	a.pedalSeconds = cmp.Or(params.Pedal.FallMS, usualPedalFallMS) / 1000
	a.dampers.regulate(params.Damper, simd.Frames/a.rate)
	a.brushGain, a.thudGain = dsp.Gain(params.Pedal.NoiseDB), dsp.Gain(params.Damper.NoiseDB)
	a.merger.Set(params.settings())
	a.movePedals(0)
}

// DamperLaw is the law that the dampers now obey. It changes with each call of Regulate.
func (a *Action) DamperLaw() *DamperLaw { return &a.dampers.law }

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
	a.gesture.Strikes = nil
	a.gesture.Messages = a.messages[:a.messageCount]
	a.messageCount = 0
	if hold {
		for i := range a.strikes[:a.pending] {
			a.strikes[i].Frame = 0
		}
	} else {
		a.gesture.Strikes = a.strikes[:a.pending]
		a.pending = 0
		for i := range a.gesture.Strikes {
			s := &a.gesture.Strikes[i]
			a.params.Dynamics.apply(s, a.params.Trims[s.Key], a.voiceGains)
		}
	}
	a.gesture.Faders = (*Faders)(a.merger.Advance())
	a.trimPitches()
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
