// Package opcode is the vocabulary of a sample region: its quantities, what moves them, and ranges.
package opcode

import "math"

// Target is a quantity of a region that controllers can move. Units are those of SFZ.
type Target int

// The targets. An envelope's run from delay to release in the order of Stage; an equalizer's are
// frequency, width and gain; a filter's are in the order of FilterPart.
const (
	Volume Target = iota
	GroupVolume
	MasterVolume
	GlobalVolume
	Amplitude
	GroupAmplitude
	MasterAmplitude
	GlobalAmplitude
	VelocityTrack
	KeyTrack
	KeyTrackCenter
	ReleaseDecay
	Pan
	PanTrack
	PanTrackCenter
	Width
	Position
	Tune
	GroupTune
	Transpose
	PitchTrack
	Offset
	Delay
	FilterDepth
	PitchDepth
	Tremolo // percent of the amplitude, added to it
	AmpEnvelope
	FilterEnvelope = AmpEnvelope + stages
	PitchEnvelope  = FilterEnvelope + stages
	Filter         = PitchEnvelope + stages
	Equalizer      = Filter + Filters*FilterParts
	Targets        = Equalizer + Equalizers*3
)

// The stages of an envelope, to add to its first target. Start and Sustain are in percent.
const (
	StageDelay Target = iota
	StageStart
	StageAttack
	StageHold
	StageDecay
	StageSustain
	StageRelease
	stages
)

// Envelopes is how many a region has: of amplitude, filter and pitch.
const Envelopes = 3

// Envelope is the place of an envelope among them, from its first target.
func (t Target) Envelope() int { return int((t - AmpEnvelope) / stages) }

// These are the parts of a filter, as offsets from Filter.
const (
	CutoffHz Target = iota
	CutoffCents
	Resonance
	CutoffTrack
	CutoffTrackCenter
	FilterParts
)

// These are the numbers of filters and equalizers in a region.
const Filters, Equalizers = 2, 3

// Controller numbers above MIDI's stand for its other messages, and for what each note brings.
const (
	BendControl        = 128 // 64 at rest
	PressureControl    = 129
	KeyPressureControl = 130
	VelocityControl    = 131
	NoteControl        = 133
	RandomControl      = 135
	// Controls is the number of controllers that a library can name.
	Controls = 512
)

// The controllers after those are the player's own.
const (
	FullControl     = Controls + iota // always 127
	SwitchControl                     // the note of the key switch that was pressed last
	PreviousControl                   // the note before this one
	HeldControl                       // plus a note: 127 while its key is down
	AllControls     = HeldControl + 128
)

// Scale is how a mod moves its value. With 0 it adds; with any other it multiplies, by so many nepers a unit.
type Scale float64

// These are the scales of a SoundFont.
const (
	Cents     Scale = math.Ln2 / 1200 // of a frequency, or timecents
	Centibels Scale = -math.Ln10 / 200
)

// Source is a controller, through one of the library's curves.
type Source struct{ Control, Curve int }

// Mod moves a value by Depth times a controller, through one of the library's curves.
type Mod struct {
	Control, Curve int
	Depth          float64
	// Second multiplies that, unless it is the zero Source. Absolute drops the sign of the two together.
	Second   Source
	Absolute bool
	Scale    Scale
	// With an LFO, the value swings that far to each side.
	LFO *LFO
}

// LFOs is the most LFOs that one region can have.
const LFOs = 8

// The waves of an LFO, by their numbers in SFZ.
const (
	Triangle = iota
	Sine
	Pulse75
	Square
	Pulse25
	Pulse12
	RisingSaw
	FallingSaw
	RandomSteps = 12
)

// LFO is a slow oscillator that starts with each note.
type LFO struct {
	Slot, Wave int // the first is its place among the region's
	// Delay and Fade are in seconds, and Phase in turns.
	Hz, Delay, Fade, Phase Value
}

// Value is a base and what moves it. The mods of an amplitude multiply; all others add.
type Value struct {
	Base float64
	Mods []Mod
}

// Range is an interval that includes both of its ends.
type Range struct{ Low, High float64 }

// Whole is the range of a MIDI value.
func Whole() Range { return Range{0, 127} }

// Holds reports whether a value is in the range.
func (r Range) Holds(x float64) bool { return x >= r.Low && x <= r.High }

// Gate is a range of a controller, from 0 to 127.
type Gate struct {
	Control int
	Range
}

// Fade is a crossfade over a range of a controller.
type Fade struct {
	Gate
	Out bool
}

// Convex is a SoundFont's curve from 0 to 1: the level of the square of x, over 96 dB.
func Convex(x float64) float64 { return max(1+40.0/96*math.Log10(max(x, 1e-9)), 0) }
