package samples

import "slices"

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
	targets        = Equalizer + Equalizers*3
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

// Region is one sample, and when and how it plays.
type Region struct {
	// Source is the file and line that made it.
	Source string
	// Sample is nil in a region that only stops others.
	Sample *File

	// Trigger is "attack", "first", "legato", "release" or "release_key". With Triggers, only a controller starts it.
	Trigger                  string
	Keys, Velocities, Random Range
	Gates, Triggers          []Gate
	Turns, Turn              int // of a round robin, from 1

	Center int
	// Loop is "no_loop", "one_shot", "loop_continuous" or "loop_sustain". The ends are the frames after the last.
	Loop                    string
	LoopStart, LoopEnd, End int64

	Group, OffBy int
	// OffMode is "fast", "normal" or "time".
	OffMode       string
	OffSeconds    float64
	NotePolyphony int
	SelfMask      bool
	// SustainControl holds the region after its key is let go, from the value SustainFrom.
	SustainControl int
	SustainFrom    float64

	Values [targets]Value
	Fades  []Fade
	// LinearFades are by gain and not by power: for controllers, keys and velocity.
	LinearFades [3]bool
	// VelocityCurve is points of velocity and gain; with none, gain is the square of velocity.
	VelocityCurve [][2]float64
	// FilterTypes are such as "lpf_2p".
	FilterTypes [Filters]string

	path     string
	keyGroup Range // the key switches that choose it
}

func newRegion() Region {
	r := Region{
		Trigger: "attack", Keys: Range{0, 127}, Velocities: Range{0, 127}, Random: Range{0, 1}, Turns: 1, Turn: 1, Center: 60,
		LoopStart: -1, LoopEnd: -1, OffMode: "fast", OffSeconds: 0.006, SelfMask: true, SustainControl: 64, SustainFrom: 64,
		FilterTypes: [Filters]string{"lpf_2p", "lpf_2p"}, keyGroup: Range{-1, -1},
	}
	for target, base := range map[Target]float64{
		Amplitude: 100, GroupAmplitude: 100, MasterAmplitude: 100, GlobalAmplitude: 100, VelocityTrack: 100, Width: 100, PitchTrack: 100,
		KeyTrackCenter: 60, PanTrackCenter: 60, AmpEnvelope + StageSustain: 100, Filter + CutoffTrackCenter: 60, Filter + FilterParts + CutoffTrackCenter: 60,
		Equalizer: 50, Equalizer + 1: 1, Equalizer + 3: 500, Equalizer + 4: 1, Equalizer + 6: 5000, Equalizer + 7: 1,
	} {
		r.Values[target].Base = base
	}
	return r
}

// Struck reports a region that a hammer starts.
func (r *Region) Struck() bool {
	return len(r.Triggers) == 0 && r.Trigger != "release" && r.Trigger != "release_key"
}

// NeedsPedal reports a region that plays only under the sustain pedal: the library's own resonance.
func (r *Region) NeedsPedal() bool {
	return r.Struck() && slices.ContainsFunc(r.Gates, func(g Gate) bool { return g.Control == 64 && g.Low > 0 })
}

// edit finds an item of a list, or adds it, in a copy: regions share lists with their groups.
func edit[T Mod | Gate | Fade](list *[]T, fresh T, same func(T) bool) *T {
	*list = slices.Clone(*list)
	i := slices.IndexFunc(*list, same)
	if i < 0 {
		i, *list = len(*list), append(*list, fresh)
	}
	return &(*list)[i]
}

func (r *Region) mod(target Target, control int) *Mod {
	depth := 0.0
	if target >= Amplitude && target <= GlobalAmplitude {
		depth = 100
	}
	return edit(&r.Values[target].Mods, Mod{Control: control, Depth: depth}, func(m Mod) bool { return m.Control == control })
}
