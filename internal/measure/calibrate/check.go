package calibrate

import (
	"fmt"
	"math"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// checkedVelocities are those at which every key is held against its neighbours.
var checkedVelocities = [...]int{20, 45, 72, 100, 124}

const (
	// A tone's body follows its start, and ends at bodySeconds.
	bodySeconds = 1.2
	// Above highestSinging, which is C7, a tone is too short to have a body.
	highestSinging = 96 - piano.LowestNote
	// A key is held against up to mostNeighbours on each side, within neighbourKeys of it, if there are leastNeighbours in all.
	mostNeighbours, neighbourKeys, leastNeighbours = 4, 12, 2

	// These limits lie beyond what the keys of sound pianos do. Smaller differences are left to voicing.evenness.
	// A key may differ from its neighbours by mostUnevenDB in level, and by mostUnevenFallDB in its fall from start to body.
	mostUnevenDB, mostUnevenFallDB = 3.5, 12
	// Its fall may differ from its recording's by mostWrongFallDB.
	mostWrongFallDB = 7
	// Its distance from a recording may be mostDistanceDB, or mostDistanceRatio times the piano's usual one if that is more.
	mostDistanceDB, mostDistanceRatio = 7, 2.2
)

// fallDB is how much weaker a tone's body is than its start.
func fallDB(s analysis.Sound) float64 {
	return s.LevelDB(0, stringing.LoudnessSeconds) - s.LevelDB(stringing.LoudnessSeconds, bodySeconds)
}

// toneFallDB is the fall without the rumble that lies under a tone's pitch, which in a soft recording outlasts the tone.
func toneFallDB(s analysis.Sound, t piano.Tuning) float64 {
	const cornerShare = 0.6 // of the pitch
	s = s.Cut(0, bodySeconds)
	filter := dsp.Highpass(min(cornerShare*t.FirstHz, s.Rate/4), s.Rate)
	highpass := func(side []float32) []float32 {
		filtered := make([]float32, len(side))
		var state [2]float64
		for i, x := range side {
			filtered[i] = float32(filter.Step(&state, float64(x)))
		}
		return filtered
	}
	return fallDB(analysis.Sound{Rate: s.Rate, Left: highpass(s.Left), Right: highpass(s.Right)})
}

// keyboard has a figure for each key at one velocity.
type keyboard [piano.Keys]float64

// audition is how every key plays at the checked velocities. Levels are against those of a regulated piano.
type audition struct {
	levelsDB, fallsDB [len(checkedVelocities)]keyboard
}

func (f *fitting) audition() (*audition, error) {
	a := &audition{}
	return a, f.play(piano.Keys, func(key int, strike strike) {
		seconds := stringing.LoudnessSeconds
		if f.hasBody(key) {
			seconds = bodySeconds
		}
		for i, velocity := range checkedVelocities {
			sound := strike(key, velocity, seconds)
			a.levelsDB[i][key] = sound.LevelDB(0, stringing.LoudnessSeconds) - stringing.LoudnessDB(key, float64(velocity))
			if f.hasBody(key) {
				a.fallsDB[i][key] = fallDB(sound)
			}
		}
	})
}

// overNeighbours is how far a key's figure lies over the median of its neighbours', or 0 if it has too few that count.
func (k *keyboard) overNeighbours(key int, counts func(key int) bool) float64 {
	var around []float64
	for _, step := range []int{-1, 1} {
		found := 0
		for apart := 1; apart <= neighbourKeys && found < mostNeighbours; apart++ {
			other := key + step*apart
			if other >= 0 && other < piano.Keys && counts(other) {
				around = append(around, k[other])
				found++
			}
		}
	}
	if len(around) < leastNeighbours {
		return 0
	}
	return k[key] - analysis.Median(around)
}

func everyKey(int) bool { return true }

func (f *fitting) recorded(key int) bool { return len(f.byKey[key]) > 0 }

// hasBody reports whether a key's decay is checked. One with no recording has that of the keys around it.
func (f *fitting) hasBody(key int) bool { return f.recorded(key) && key <= highestSinging }

// fault is the worst that is wrong with a key. Its size is a multiple of what is allowed.
type fault struct {
	size float64
	text string
}

func (w *fault) failed() bool { return w.size > 1 }

// consider keeps a difference in dB if it is the worst so far. One that is not a number fails.
func (w *fault) consider(db, mostDB float64, velocity int, format string) {
	size := math.Abs(db) / mostDB
	if math.IsNaN(size) {
		size = math.Inf(1)
	}
	if size > w.size {
		*w = fault{size, fmt.Sprintf("at velocity %d "+format, velocity, math.Abs(db))}
	}
}

// faults holds each key against its recordings, which must have been played, and against its neighbours.
func (f *fitting) faults(a *audition) (faults [piano.Keys]fault) {
	var distances []float64
	for _, t := range f.takes {
		distances = append(distances, t.heardDistance(&t.modelled.picture))
	}
	farDB := max(mostDistanceDB, mostDistanceRatio*analysis.Median(distances))
	for i, t := range f.takes {
		faults[t.key].consider(distances[i], farDB, t.Velocity, "its tone was %.0f dB from its recording's")
		if f.hasBody(t.key) && t.seconds >= bodySeconds {
			faults[t.key].consider(t.modelled.fallDB-t.recorded.fallDB, mostWrongFallDB, t.Velocity, "its decay was %.0f dB from its recording's")
		}
	}
	for key := range faults {
		for i, velocity := range checkedVelocities {
			faults[key].consider(a.levelsDB[i].overNeighbours(key, everyKey), mostUnevenDB, velocity, "its level was %.0f dB from its neighbours'")
			if f.hasBody(key) {
				faults[key].consider(a.fallsDB[i].overNeighbours(key, f.hasBody), mostUnevenFallDB, velocity, "its decay was %.0f dB from its neighbours'")
			}
		}
	}
	return faults
}

// heardDistance is a picture's distance from the recording's, over the spans that the recording is long enough for.
func (t *take) heardDistance(picture *analysis.Picture) float64 {
	own, other := t.recorded.picture, *picture
	for span := t.spansHeard(); span < spans; span++ {
		for band := range own[span] {
			own[span][band], other[span][band] = missing, missing
		}
	}
	return own.Distance(&other)
}
