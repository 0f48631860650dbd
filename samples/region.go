package samples

import (
	"slices"

	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
)

// Region is one sample, and when and how it plays.
type Region struct {
	// Source is the file and line that made it.
	Source string
	// Sample is nil in a region that only stops others.
	Sample *File

	// Trigger is "attack", "first", "legato", "release" or "release_key". With Triggers, only a controller starts it.
	Trigger                  string
	Keys, Velocities, Random opcode.Range
	Gates, Triggers          []opcode.Gate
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
	// Polyphony, unless it is 0, limits the samples that sound at once among the regions of one Pool.
	Polyphony, Pool int
	// SustainControl holds the region after its key is let go, from the value SustainFrom.
	SustainControl int
	SustainFrom    float64

	Values [opcode.Targets]opcode.Value
	Fades  []opcode.Fade
	// LinearFades are by gain and not by power: for controllers, keys and velocity.
	LinearFades [3]bool
	// VelocityCurve is points of velocity and gain; with none, gain is the square of velocity.
	VelocityCurve [][2]float64
	// FilterTypes are such as "lpf_2p".
	FilterTypes [opcode.Filters]string
	// Contours are those of the envelopes of amplitude, filter and pitch.
	Contours [opcode.Envelopes]Contour
	// SoundFont asks for that format's rules. Volume only attenuates, and resonance lowers the level. The cutoff
	// keeps to its range. The filter's and the pitch's envelopes rise in a convex curve, and their release time
	// is for the whole way down. The two sides of a stereo sample are panned each by itself, Width from Pan.
	SoundFont bool

	path string
	lfos []namedLFO
}

// UsualFall is the shape of an amplitude's decay and release: 78 dB in the stated time, at an even rate.
const UsualFall = -9

// Contour is how an envelope moves between its levels.
type Contour struct {
	// At a share x of its time, a stage of shape s has gone (e^sx - 1) / (e^s - 1) of its way. So 0 is a straight line.
	Attack, Decay, Release float64
	// DecayZero makes the decay's time that of the whole way down, though it stops at the sustain level.
	DecayZero bool
	// Dynamic lets controllers move the hold and the decay of a note that has begun.
	Dynamic bool
}

func newRegion() Region {
	r := Region{
		Trigger: "attack", Keys: opcode.Whole(), Velocities: opcode.Whole(), Random: opcode.Range{Low: 0, High: 1}, Turns: 1, Turn: 1, Center: 60,
		LoopStart: -1, LoopEnd: -1, OffMode: "fast", OffSeconds: 0.006, SelfMask: true, SustainControl: 64, SustainFrom: 64,
		FilterTypes: [opcode.Filters]string{"lpf_2p", "lpf_2p"}, Contours: [opcode.Envelopes]Contour{{Decay: UsualFall, Release: UsualFall, DecayZero: true}},
	}
	for target, base := range map[opcode.Target]float64{
		opcode.Amplitude: 100, opcode.GroupAmplitude: 100, opcode.MasterAmplitude: 100, opcode.GlobalAmplitude: 100,
		opcode.VelocityTrack: 100, opcode.Width: 100, opcode.PitchTrack: 100,
		opcode.KeyTrackCenter: 60, opcode.PanTrackCenter: 60, opcode.AmpEnvelope + opcode.StageSustain: 100,
		opcode.Filter + opcode.CutoffTrackCenter: 60, opcode.Filter + opcode.FilterParts + opcode.CutoffTrackCenter: 60,
		opcode.Equalizer: 50, opcode.Equalizer + 1: 1, opcode.Equalizer + 3: 500, opcode.Equalizer + 4: 1, opcode.Equalizer + 6: 5000, opcode.Equalizer + 7: 1,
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
	return r.Struck() && slices.ContainsFunc(r.Gates, func(g opcode.Gate) bool { return g.Control == 64 && g.Low > 0 })
}

// edit finds an item of a list, or adds it, in a copy: regions share lists with their groups.
func edit[T opcode.Mod | opcode.Gate | opcode.Fade](list *[]T, fresh T, same func(T) bool) *T {
	*list = slices.Clone(*list)
	i := slices.IndexFunc(*list, same)
	if i < 0 {
		i = len(*list)
		*list = append(*list, fresh)
	}
	return &(*list)[i]
}

func (r *Region) mod(target opcode.Target, control int) *opcode.Mod {
	depth := 0.0
	if target >= opcode.Amplitude && target <= opcode.GlobalAmplitude {
		depth = 100
	}
	return modOf(&r.Values[target], opcode.Mod{Control: control, Depth: depth})
}

// modOf finds the mod that has the controller and the LFO of a fresh one, or adds that.
func modOf(v *opcode.Value, fresh opcode.Mod) *opcode.Mod {
	if fresh.Control == opcode.BendControl {
		fresh.Curve = centredCurve
	}
	return edit(&v.Mods, fresh, func(m opcode.Mod) bool { return m.Control == fresh.Control && m.LFO == fresh.LFO })
}

func (r *Region) gate(control int) *opcode.Range {
	return &edit(&r.Gates, opcode.Gate{Control: control, Range: opcode.Whole()}, func(g opcode.Gate) bool { return g.Control == control }).Range
}
