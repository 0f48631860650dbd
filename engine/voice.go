package engine

import (
	"sync/atomic"

	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/engine/resonance"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

const (
	// Keys is the number of keys. Key 0 is A0, MIDI note LowestNote.
	Keys = piano.Keys
	// LowestNote is the MIDI note of key 0.
	LowestNote = piano.LowestNote
	// Regions is the number of stretches of bridge whose force is summed apart.
	Regions = piano.Regions
	// BlockFrames is the number of frames that a voice renders at a time.
	BlockFrames = simd.Frames
	// MostLoadShedding is the last step of shedding work.
	MostLoadShedding = action.MostLoadShedding
	// MostThrift is another name for MostLoadShedding.
	MostThrift = MostLoadShedding
)

// Region is the stretch of bridge that a key's strings cross.
func Region(key int) int { return piano.Region(key) }

type (
	// Gesture is what the player does during one block.
	Gesture = action.Gesture
	// Listener is how the piano is heard.
	Listener = action.Listener
	// Strike is a hammer meeting its strings.
	Strike = action.Strike
	// Noises are the sounds that the mechanism starts.
	Noises = action.Noises
	// Faders give each key the level of the channel that struck it.
	Faders = action.Faders
	// Damper is the felt above one key's strings.
	Damper = action.Damper
	// Tuning places one key's partials by FirstHz, the first of them, and Inharmonicity.
	Tuning = piano.Tuning
)

// Voice is a plug-in: one whole polyphonic piano. If it is an io.Closer, the engine closes it
// when it has finished with it.
type Voice interface {
	// Info describes the voice. It is called once, off the audio thread.
	Info() VoiceInfo
	// Render adds one block to a cleared bus, and returns false if it added only silence.
	// It runs in the callback: it may not allocate, lock or block.
	Render(gesture *Gesture, bus *Bus) bool
	// Clear silences the voice at once. It runs in the callback.
	Clear()
}

// VoiceInfo tells the engine how to treat a voice.
type VoiceInfo struct {
	// Radiated says that the voice's sound is all in Bus.Left and Bus.Right. Its Bus.Force
	// then drives the resonance only, and the soundboard is left out.
	Radiated bool
	// The engine does not double what the voice has of its own.
	OwnPedalNoise, OwnDamperNoise, OwnResonance bool
	// OwnTreble says that its tones already hold the ring of the top strings, which have no dampers.
	OwnTreble bool
	// OwnLevel says that its level is set apart from the preset's, so that output.trim_db leaves it alone.
	OwnLevel bool
	// ForceHz, unless it is 0, is where its force has become too weak to ring the open strings audibly.
	ForceHz float64
	// LatencyFrames is how late the voice itself is.
	LatencyFrames int
	// LatencyNow takes its place, unless it is nil, for a voice whose latency changes.
	LatencyNow *atomic.Int64
	// Tunings tune the sympathetic strings. A zero entry means equal temperament.
	Tunings [Keys]Tuning
	// BlowDB raises each hammer's jolt of the open strings, for a voice whose tones would hide what it rings.
	BlowDB [Keys]float64
	// Unmapped keys are left out of the scale. The engine skips their notes.
	Unmapped [Keys]bool
	// Retunes says that the voice obeys Strike.Cents. Otherwise tuning messages move nothing but what the voice makes of them itself.
	Retunes bool
	// Fades says that it obeys Gesture.Faders. Otherwise the engine plays a quieter channel's notes more softly.
	Fades bool
	// Gains says that it obeys Strike.GainDB. Otherwise the engine gives it the law of dynamics as a change of velocity.
	Gains bool
	// Places says that a radiated voice obeys Gesture.Listener. Otherwise the engine plays its left and right from the two ends of the keyboard.
	Places bool
}

func (info *VoiceInfo) openTunings() (tunings [Keys]resonance.Tuning) {
	for key, tuning := range info.Tunings {
		tunings[key] = resonance.Tuning(tuning)
	}
	return tunings
}

// fillTunings gives equal temperament to the keys that have no tuning.
func (info *VoiceInfo) fillTunings() {
	for key, tuning := range info.Tunings {
		if !(tuning.FirstHz > 0) {
			info.Tunings[key] = Tuning{FirstHz: piano.Hz(float64(key + LowestNote))}
		}
	}
}

// Bus takes one block from a voice.
type Bus struct {
	// Force is the force on the bridge by frame and region, scaled so that 1 is about full level.
	Force [BlockFrames][Regions]float32
	// Left and Right are sound that is already in the air.
	Left, Right [BlockFrames]float32
	// Sounding marks the keys whose strings still move from their own strike.
	Sounding [Keys]bool
}
