package analysis

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// Pitch is the stiff string whose partials best explain a tone.
type Pitch struct {
	piano.Tuning
	Note int
	// Partials is how many were found; with fewer than two, the inharmonicity is only typical.
	Partials int
	// Clear is false for a sound that is no tone.
	Clear bool
}

type peak struct{ hz, weight float64 }

const mostPeaks, mostPartials = 40, 32

// Pitch measures a tone. It keeps to the expected note, if that is not 0, unless another
// explains the tone much better.
func (s Sound) Pitch(expected int) Pitch {
	peaks := s.FromOnset().peaks()
	var best, wanted Pitch
	var bestScore, wantedScore float64
	for note := piano.LowestNote; note <= piano.HighestNote; note++ {
		tuning, score := search(peaks, note)
		if score > bestScore {
			best, bestScore = Pitch{Tuning: tuning, Note: note}, score
		}
		if note == expected {
			wanted, wantedScore = Pitch{Tuning: tuning, Note: note}, score
		}
	}
	if wantedScore > 0.65*bestScore {
		best, bestScore = wanted, wantedScore
	}
	if best.Clear = bestScore > 0.1; best.Clear {
		best.refine(peaks)
		best.refine(peaks)
	}
	return best
}

// PitchNear is quicker than Pitch, and tries only one note.
func (s Sound) PitchNear(note int) Pitch {
	peaks := s.FromOnset().peaks()
	tuning, score := search(peaks, note)
	p := Pitch{Tuning: tuning, Note: note, Clear: score > 0.1}
	if p.Clear {
		p.refine(peaks)
	}
	return p
}

// peaks are the strongest components that stand clear of what is around them.
func (s Sound) peaks() (peaks []peak) {
	spectrum := s.spectrum(0.004, dsp.Clamp(s.Seconds(), 0.1, 1.3), 0.45, 1)
	power, reach := spectrum.Power, int(8/spectrum.BinHz)+2
	floor := floats.Max(power) * 1e-6
	for k := int(22 / spectrum.BinHz); k < min(len(power)-reach, int(10000/spectrum.BinHz)); k++ {
		near := reach + k/150 // the strings of a unison are one peak
		if power[k] <= floor || power[k] < power[k-1] || power[k] < floats.Max(power[max(k-near, 0):min(k+near, len(power))]) {
			continue
		}
		around := slices.Sorted(slices.Values(power[max(k-6*near, 0):min(k+6*near, len(power))]))
		if hz := float64(k) * spectrum.BinHz; power[k] > 30*around[len(around)/2] {
			// The ring of a high string is brief, and would be outweighed by the hum of the case.
			peaks = append(peaks, peak{spectrum.PeakHz(hz, hz), math.Pow(power[k], 0.3) * math.Sqrt(min(hz, 3000)+500)})
		}
	}
	slices.SortFunc(peaks, func(a, b peak) int { return cmp.Compare(b.weight, a.weight) })
	return peaks[:min(len(peaks), mostPeaks)]
}

// match is the partial that a peak is, or 0, and how near it lies, from 0 to 1.
func match(t piano.Tuning, hz float64) (n, nearness float64) {
	exact := t.PartialAt(hz)
	n = math.Round(exact)
	if nearness = 1 - math.Abs(exact-n)/min(0.012*n, 0.1); n < 1 || n > mostPartials || nearness <= 0 {
		return 0, 0
	}
	return n, nearness
}

// search tries a note's tunings. The score is the share of the peaks that are partials, times
// the share of the lower partials that are peaks.
func search(peaks []peak, note int) (best piano.Tuning, bestScore float64) {
	usual, total := max(-3.5+0.038*float64(note-60), -3.9), 1e-30
	for _, p := range peaks {
		total += p.weight
	}
	centsStep, stiffStep := 3.0, 0.05
	if note > 60 {
		centsStep, stiffStep = 6, 0.1
	}
	for cents := -51.0; cents < 52+float64(max(note-96, 0))*2; cents += centsStep {
		first := piano.Hz(float64(note) + cents/100)
		for stiff := -0.8; stiff < min(0.95, -1.4-usual); stiff += stiffStep {
			t := piano.Tuning{FirstHz: first, Inharmonicity: math.Exp((usual + stiff) * math.Ln10)}
			var seen uint64
			explained, highest := 0.0, 1.0
			for _, p := range peaks {
				if n, nearness := match(t, p.hz); n > 0 {
					explained, highest, seen = explained+p.weight*math.Sqrt(nearness), max(highest, n), seen|1<<int(n)
				}
			}
			present, lower := 0.0, min(highest, 10)
			for n := 1; n <= int(lower); n++ {
				present += float64(seen >> n & 1)
			}
			if score := explained / total * present / lower * (1 - 0.02*math.Abs(stiff)); score > bestScore {
				best, bestScore = t, score
			}
		}
	}
	return best, bestScore
}

// refine fits (f/n)² = f0² + f0² B n² to the peaks that are partials.
func (p *Pitch) refine(peaks []peak) {
	var x, y, weights []float64
	var seen uint64
	first := 0.0
	for _, found := range peaks {
		if n, nearness := match(p.Tuning, found.hz); n > 0 && seen>>int(n)&1 == 0 {
			seen |= 1 << int(n)
			x, y, weights = append(x, n*n), append(y, found.hz*found.hz/(n*n)), append(weights, 100*nearness*min(n, 6))
			if n == 1 {
				first = found.hz
			}
		}
	}
	if p.Partials = len(x); len(x) >= 2 {
		if square, slope := stat.LinearRegression(x, y, weights, false); slope > 0 && square > 0 {
			p.Tuning = piano.Tuning{FirstHz: math.Sqrt(square + slope), Inharmonicity: min(slope/square, 0.04)}
		}
	}
	if first > 0 && len(x) < 5 {
		p.FirstHz = first
	}
}
