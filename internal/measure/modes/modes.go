// Package modes fits one key of the modal voice to its recordings. It is never called from the callback.
//
// Each line of the spectrum is taken down to its own narrow band. There the recordings at all
// loudnesses are averaged, since a mode's frequency and decay belong to the key and not to the blow,
// and a few damped sinusoids are fitted by nonlinear least squares. Each recording then gives the
// line one level. What the lines leave over is noise, by third octave and time.
package modes

import (
	"cmp"
	"math"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// LongestSeconds of a recording are used.
	LongestSeconds = 10
	// depthDB under a tone's loudest partial, nothing is fitted.
	depthDB = 66
)

// Note is one recording of a key.
type Note struct {
	Velocity float64
	Sound    analysis.Sound
	// Cut says that it may end long before the string would have.
	Cut bool
}

// Result is a fitted key. Its modes are placed against Tuning.
type Result struct {
	stringing.Modal
	Tuning piano.Tuning
	Limits Limits
}

// Limits count what was fitted, and what ended at a bound of the fit.
type Limits struct {
	Modes int `json:"modes"`
	// SlowModes would have rung for longer than a string can, FastModes would have died faster than
	// their band can show, and FarModes lie at its edge.
	SlowModes int `json:"modes_at_slowest_decay"`
	FastModes int `json:"modes_at_fastest_decay"`
	FarModes  int `json:"modes_at_edge_of_band"`
	// Rises and NoiseDecays are chosen from a list, and the others count those at either end of it.
	Rises            int `json:"rises"`
	RisesAtEnd       int `json:"rises_at_limit"`
	NoiseDecays      int `json:"noise_decays"`
	NoiseDecaysAtEnd int `json:"noise_decays_at_limit"`
}

// Add adds the counts of another Limits.
func (l *Limits) Add(other Limits) {
	l.Modes, l.SlowModes, l.FastModes, l.FarModes = l.Modes+other.Modes, l.SlowModes+other.SlowModes, l.FastModes+other.FastModes, l.FarModes+other.FarModes
	l.Rises, l.RisesAtEnd = l.Rises+other.Rises, l.RisesAtEnd+other.RisesAtEnd
	l.NoiseDecays, l.NoiseDecaysAtEnd = l.NoiseDecays+other.NoiseDecays, l.NoiseDecaysAtEnd+other.NoiseDecaysAtEnd
}

// line is a fitted line, at a frequency.
type line struct {
	stringing.Line
	hz     float64
	steady bool // most of it decays no faster than the fit allows
}

type key struct {
	recordings []*recording
	velocities []float64
	tuning     piano.Tuning
	partialsHz []float64
	spans      []span
	limits     Limits
	cut        bool
}

// Fit takes a key's notes, which have one sample rate and rising velocities, and a first guess at its tuning.
// The result has no partials if none stands out from the noise.
func Fit(notes []Note, guess piano.Tuning) Result {
	k := &key{tuning: guess, recordings: newRecordings(notes)}
	for _, note := range notes {
		k.velocities = append(k.velocities, note.Velocity)
		k.cut = k.cut || note.Cut
	}
	k.findPartials()
	k.spans = newSpans(k.tuning.F0())
	for _, r := range k.recordings {
		r.between = k.between(r.Sound)
	}
	partials := k.fitPartials()
	if len(partials) == 0 {
		return Result{}
	}
	k.retune(partials)
	others := k.fitOthers()
	all := slices.Concat(partials, others)
	k.fitRises(all)
	noise := k.fitNoise(all)

	r := Result{Modal: stringing.Modal{Velocities: k.velocities}, Tuning: k.tuning, Limits: k.limits}
	for i, l := range all {
		rows := &r.Partials
		hz := k.tuning.PartialHz(l.Place)
		switch {
		case i < len(partials):
		case l.hz > lowestPhantom*k.tuning.FirstHz && k.tuning.FirstHz < highestPhantomsHz:
			rows, l.Place = &r.Phantoms, math.Round(1e4*k.tuning.PartialAt(l.hz))/1e4
			hz = k.tuning.PartialHz(l.Place)
		default:
			rows = &r.Body
			l.Place = l.hz
			hz = l.hz
		}
		for m := range l.Modes {
			l.Modes[m].Hz += l.hz - hz
		}
		l.LevelsDB = smoothed(k.velocities, l.LevelsDB)
		*rows = append(*rows, l.Row())
	}
	for _, n := range noise {
		n.LevelsDB = [2][]float64{smoothed(k.velocities, n.LevelsDB[0]), smoothed(k.velocities, n.LevelsDB[1])}
		r.Noise = append(r.Noise, n.Row())
	}
	return r
}

// A line between the partials is the string's own from lowestPhantom times the pitch, on keys up to highestPhantomsHz.
const lowestPhantom, highestPhantomsHz = 6, 400

func (k *key) fitPartials() (lines []line) {
	for i, hz := range k.partialsHz {
		if l, ok := k.fitLine(hz, k.partialWidth(hz), &partialLines); ok {
			l.Place = float64(i + 1)
			lines = append(lines, l)
		}
	}
	return lines
}

// retune takes the key's pitch from the fitted first partial, as the ear does, unless that is missing.
func (k *key) retune(partials []line) {
	first := partials[0]
	if first.Place != 1 {
		return
	}
	const reachCents, steps, heardSeconds = 15, 300, 1.0
	best := first.hz
	bestPower := 0.0
	for step := -steps; step <= steps; step++ {
		hz := (first.hz + first.Modes[0].Hz) * dsp.Ratio(reachCents*float64(step)/steps)
		var sides [2]complex128
		for _, m := range first.Modes { // through a window of t e^(-t/T), which has a simple transform
			s := complex(2/heardSeconds, 2*math.Pi*(hz-first.hz)) - m.Pole()
			sides[0], sides[1] = sides[0]+m.Gains[0]/(s*s), sides[1]+m.Gains[1]/(s*s)
		}
		power := dsp.Power(sides[0]) + dsp.Power(sides[1])
		if power > bestPower {
			best, bestPower = hz, power
		}
	}
	if k.tuning.FirstHz > weakFirstHz {
		k.tuning.FirstHz = best
	}
}

// Under weakFirstHz a soundboard hardly radiates the first partial, and the others give the pitch.
const weakFirstHz = 60

// stiffness is how much a bend of levels along velocity costs, against their distance from the recordings'.
// Two blows of one strength differ by a dB or two in each partial, and that is not to be copied.
const stiffness = 0.12

// smoothed is levels that lie on a smoother curve over velocity (Whittaker's smoother).
func smoothed(velocities, levels []float64) []float64 {
	const usualStep = 20 // of velocity, between a library's loudnesses
	n := len(levels)
	system := newSystem(n, 1)
	for i, level := range levels {
		system[i][i], system[i][n] = 1, complex(level, 0)
	}
	for i := 1; i < n-1; i++ {
		before, after := usualStep/(velocities[i]-velocities[i-1]), usualStep/(velocities[i+1]-velocities[i])
		bend := [3]float64{before, -before - after, after}
		for a := range bend {
			for b := range bend {
				system[i-1+a][i-1+b] += complex(stiffness*bend[a]*bend[b], 0)
			}
		}
	}
	system.solve()
	out := make([]float64, n)
	for i := range out {
		out[i] = dsp.Clamp(real(system[i][n]), -200, 60)
	}
	return out
}

func strongestFirst(modes []stringing.Mode) {
	power := func(m stringing.Mode) float64 { return stringing.MeanPower([]stringing.Mode{m}, 1) }
	slices.SortFunc(modes, func(a, b stringing.Mode) int { return cmp.Compare(power(b), power(a)) })
}
