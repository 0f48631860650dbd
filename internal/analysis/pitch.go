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

const (
	// A pitch is judged by the mostPeaks strongest peaks, as partials up to mostPartials.
	mostPeaks, mostPartials = 40, 32
	// The expected note wins with expectedShare of the best score.
	expectedShare = 0.65
	// A sound that scores under clearScore is no tone.
	clearScore = 0.1
)

// Pitch measures a tone. It keeps to the expected note, if that is not 0, unless another
// explains the tone much better.
func (s Sound) Pitch(expected int) Pitch {
	peaks := s.FromOnset().peaks()
	var best, wanted Pitch
	var bestScore, wantedScore float64
	for note := piano.LowestNote; note <= piano.HighestNote; note++ {
		tuning, score := search(peaks, note)
		if score > bestScore {
			best = Pitch{Tuning: tuning, Note: note}
			bestScore = score
		}
		if note == expected {
			if note > stretchedNote {
				tuning, score = searchStretched(peaks, note, widestStretchCents)
			}
			wanted = Pitch{Tuning: tuning, Note: note}
			wantedScore = score
		}
	}
	if wantedScore > expectedShare*bestScore {
		best, bestScore = wanted, wantedScore
	}
	best.Clear = bestScore > clearScore
	if best.Clear {
		best.refine(peaks)
		best.refine(peaks)
	}
	return best
}

// PitchNear is quicker than Pitch, and tries only one note.
func (s Sound) PitchNear(note int) Pitch {
	peaks := s.FromOnset().peaks()
	tuning, score := search(peaks, note)
	p := Pitch{Tuning: tuning, Note: note, Clear: score > clearScore}
	if p.Clear {
		p.refine(peaks)
	}
	return p
}

const (
	// Pitch is heard from onsetSeconds, through a window that leans far forward to catch brief partials.
	onsetSeconds, pitchLean = 0.004, 0.45
	// That window keeps between these lengths, whatever the sound's.
	shortestPitchSeconds, longestPitchSeconds = 0.1, 1.3
	// Peaks are sought from under A0 upwards, down to faintestPeak of the strongest power.
	lowestPeakHz, highestPeakHz, faintestPeak = 22, 10000, 1e-6
	// A peak is the highest point within peakReachHz and its frequency over unisonQ.
	peakReachHz, unisonQ = 8, 150
	// It has prominence times the median power of surroundings times that reach.
	prominence, surroundings = 30, 6
	// weightPower lets weak peaks count, and the weight rises with frequency up to weightTopHz.
	weightPower, weightBaseHz, weightTopHz = 0.3, 500, 3000
)

func (s Sound) pitchSeconds() float64 {
	return dsp.Clamp(s.Seconds(), shortestPitchSeconds, longestPitchSeconds)
}

func (s Sound) peaks() []peak { return s.peaksOver(nil) }

// peaksOver are the strongest components that stand clear of what is around them, and of an older spectrum if there is one.
func (s Sound) peaksOver(old []float64) (peaks []peak) {
	spectrum := s.spectrum(onsetSeconds, s.pitchSeconds(), pitchLean, 1)
	power := slices.Clone(spectrum.Power)
	reach := int(peakReachHz/spectrum.BinHz) + 2
	for k := 1; k < len(old)-1; k++ {
		power[k] = max(power[k]-oldSwell*max(old[k-1], old[k], old[k+1]), 0)
	}
	floor := floats.Max(power) * faintestPeak
	for k := int(lowestPeakHz / spectrum.BinHz); k < min(len(power)-reach, int(highestPeakHz/spectrum.BinHz)); k++ {
		near := reach + k/unisonQ // the strings of a unison are one peak
		if power[k] <= floor || power[k] < power[k-1] || power[k] < floats.Max(power[max(k-near, 0):min(k+near, len(power))]) {
			continue
		}
		around := spectrum.Power[max(k-surroundings*near, 0):min(k+surroundings*near, len(power))]
		hz := float64(k) * spectrum.BinHz
		if overMedian(power[k]/prominence, around) {
			// The ring of a high string is brief, and would be outweighed by the hum of the case.
			peaks = append(peaks, peak{spectrum.PeakHz(hz, hz), math.Pow(power[k], weightPower) * math.Sqrt(min(hz, weightTopHz)+weightBaseHz)})
		}
	}
	slices.SortFunc(peaks, func(a, b peak) int { return cmp.Compare(b.weight, a.weight) })
	return peaks[:min(len(peaks), mostPeaks)]
}

func overMedian(x float64, values []float64) bool {
	under := 0
	for _, value := range values {
		if value < x {
			under++
		}
	}
	return under > len(values)/2
}

// A peak may miss a partial by matchShare of its number, up to widestMatch of the way to the next.
const matchShare, widestMatch = 0.012, 0.1

// match is the partial that a peak is, or 0, and how near it lies, from 0 to 1.
func match(t piano.Tuning, hz float64) (n, nearness float64) {
	exact := t.PartialAt(hz)
	n = math.Round(exact)
	nearness = 1 - math.Abs(exact-n)/min(matchShare*n, widestMatch)
	if n < 1 || n > mostPartials || nearness <= 0 {
		return 0, 0
	}
	return n, nearness
}

const (
	// The usual inharmonicity, as a power of ten, rises through middleC and levels off in the bass.
	middleC, middleLogB, logBPerNote, bassLogB = 60, -3.5, 0.038, -3.9
	// The search goes so far under and over that, and never past mostLogB.
	logBBelow, logBAbove, mostLogB = 0.8, 0.95, -1.4
	// It covers a quarter tone each way, and stretchCents more for each note above stretchedNote.
	flattestCents, sharpestCents, stretchedNote, stretchCents = -51.0, 52, 96, 2
	// Tuners stretch the last octave by up to a semitone, so a note that is expected gets widestStretchCents instead.
	widestStretchCents = 5
	// Its steps are fine up to middle C, where a tone has many partials to line up.
	fineCents, fineLogB     = 3.0, 0.05
	coarseCents, coarseLogB = 6, 0.1
	// A gap among the first lowerPartials lowers the score, which rules out the octave below.
	lowerPartials = 10
	// unusualCost settles a tie in favour of the usual stiffness.
	unusualCost = 0.02
)

// search tries a note's tunings. The score is the share of the peaks that are partials, times
// the share of the lower partials that are peaks.
func search(peaks []peak, note int) (best piano.Tuning, bestScore float64) {
	return searchStretched(peaks, note, stretchCents)
}

func searchStretched(peaks []peak, note int, centsPerNote float64) (best piano.Tuning, bestScore float64) {
	usual := max(middleLogB+logBPerNote*float64(note-middleC), bassLogB)
	total := 1e-30
	for _, p := range peaks {
		total += p.weight
	}
	centsStep, stiffStep := fineCents, fineLogB
	if note > middleC {
		centsStep, stiffStep = coarseCents, coarseLogB
	}
	for cents := flattestCents; cents < sharpestCents+float64(max(note-stretchedNote, 0))*centsPerNote; cents += centsStep {
		first := piano.Hz(float64(note) + cents/100)
		for stiff := -logBBelow; stiff < min(logBAbove, mostLogB-usual); stiff += stiffStep {
			t := piano.Tuning{FirstHz: first, Inharmonicity: math.Exp((usual + stiff) * math.Ln10)}
			var seen uint64
			explained, highest := 0.0, 1.0
			for _, p := range peaks {
				n, nearness := match(t, p.hz)
				if n > 0 {
					explained = explained + p.weight*math.Sqrt(nearness)
					highest = max(highest, n)
					seen = seen | 1<<int(n)
				}
			}
			present := 0.0
			lower := min(highest, lowerPartials)
			for n := 1; n <= int(lower); n++ {
				present += float64(seen >> n & 1)
			}
			score := explained / total * present / lower * (1 - unusualCost*math.Abs(stiff))
			if score > bestScore {
				best, bestScore = t, score
			}
		}
	}
	return best, bestScore
}

const (
	// Partials count more up to surestPartial. The regression takes weights as counts, so countWeight makes them large.
	surestPartial, countWeight = 6, 100
	// mostInharmonicity is more than any piano string has.
	mostInharmonicity = 0.04
	// With fewer than fewPartials, the first partial's own peak is a better pitch than the fit's.
	fewPartials = 5
)

// refine fits (f/n)² = f0² + f0² B n² to the peaks that are partials.
func (p *Pitch) refine(peaks []peak) {
	var x, y, weights []float64
	var seen uint64
	first := 0.0
	for _, found := range peaks {
		n, nearness := match(p.Tuning, found.hz)
		if n > 0 && seen>>int(n)&1 == 0 {
			seen |= 1 << int(n)
			x = append(x, n*n)
			y = append(y, found.hz*found.hz/(n*n))
			weights = append(weights, countWeight*nearness*min(n, surestPartial))
			if n == 1 {
				first = found.hz
			}
		}
	}
	p.Partials = len(x)
	if len(x) >= 2 {
		square, slope := stat.LinearRegression(x, y, weights, false)
		if slope > 0 && square > 0 {
			p.Tuning = piano.Tuning{FirstHz: math.Sqrt(square + slope), Inharmonicity: min(slope/square, mostInharmonicity)}
		}
	}
	if first > 0 && len(x) < fewPartials {
		p.FirstHz = first
	}
}
