// Package opcode is the vocabulary of a sample region: its quantities, what moves them, and ranges.
package opcode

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
	AmpEnvelope
	FilterEnvelope = AmpEnvelope + stages
	Filter         = FilterEnvelope + stages
	Equalizer      = Filter + Filters*FilterParts
	Targets        = Equalizer + Equalizers*3
)

// The stages of an envelope, to add to AmpEnvelope or FilterEnvelope. Start and Sustain are in percent.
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

// The parts of a filter, to add to Filter.
const (
	CutoffHz Target = iota
	CutoffCents
	Resonance
	CutoffTrack
	CutoffTrackCenter
	FilterParts
)

// A region has so many filters and equalizers.
const Filters, Equalizers = 2, 3

// Controller numbers above MIDI's stand for what each note brings.
const (
	VelocityControl = 131
	NoteControl     = 133
	RandomControl   = 135
	// Controls is the number of controllers.
	Controls = 512
)

// Mod moves a value by Depth times a controller, through one of the library's curves.
type Mod struct {
	Control, Curve int
	Depth          float64
}

// Value is a base and what moves it. The mods of an amplitude multiply; all others add.
type Value struct {
	Base float64
	Mods []Mod
}

// Range holds both of its ends.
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
