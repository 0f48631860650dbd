package modes

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

const (
	// Partials are followed up to highestHz, or to mostPartials.
	highestHz, mostPartials = 13000, 130
	// A partial is looked for within searchShare of the pitch, and believed if it stands clearRatio over the median about it.
	searchShare, clearRatio = 0.14, 30
	// A partial's band lasts partialPeriods, from narrowestSeconds to widestSeconds, and at least
	// neighbourWidths periods of the pitch, which shuts out the next partial by 66 dB.
	partialPeriods, narrowestSeconds, widestSeconds, neighbourWidths = 16, 0.004, 0.025, 0.62
)

// meanSpectrum is that of all recordings between two times, with the louder ones counting for more.
func (k *key) meanSpectrum(from, to float64) (mean analysis.Spectrum) {
	for i, r := range k.recordings {
		s := r.Spectrum(from, to)
		if i == 0 {
			mean = analysis.Spectrum{BinHz: s.BinHz, Power: make([]float64, len(s.Power))}
		}
		floats.AddScaled(mean.Power, k.velocities[i]/floats.Sum(k.velocities), s.Power)
	}
	return mean
}

func around(s analysis.Spectrum, hz, reachHz float64) (first int, power []float64) {
	first = dsp.Clamp(int((hz-reachHz)/s.BinHz), 0, len(s.Power)-1)
	return first, s.Power[first:dsp.Clamp(int((hz+reachHz)/s.BinHz)+2, first+1, len(s.Power))]
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// findPartials looks for each partial where those before it lead, and fits the stiff string to them as it goes.
func (k *key) findPartials() {
	s := k.meanSpectrum(0.01, dsp.Clamp(300/k.tuning.FirstHz, 0.25, 1.2))
	var squares, pitches, weights []float64
	drift := 0.0
	for n := 1.0; n <= mostPartials; n++ {
		f0 := k.tuning.F0()
		hz := k.tuning.PartialHz(n) + drift
		if hz > min(highestHz, 0.45*k.recordings[0].Rate) {
			break
		}
		first, near := around(s, hz, min(searchShare*f0, 0.03*hz))
		_, wide := around(s, hz, f0/2)
		peak := floats.MaxIdx(near)
		if near[peak] > clearRatio*median(wide) {
			hz = float64(first+peak) * s.BinHz
			hz = s.PeakHz(hz, hz)
			squares = append(squares, n*n)
			pitches = append(pitches, hz*hz/(n*n))
			weights = append(weights, 100*math.Pow(near[peak], 0.1)*min(n, 6))
			k.refit(squares, pitches, weights)
			drift += (hz - k.tuning.PartialHz(n) - drift) / 2
		}
		k.partialsHz = append(k.partialsHz, hz)
	}
}

// refit fits (f/n)² = f0² + f0² B n², once there are more partials than the first guess had.
func (k *key) refit(squares, pitches, weights []float64) {
	const enough = 20
	if len(squares) < enough {
		return
	}
	square, slope := stat.LinearRegression(squares, pitches, weights, false)
	if square > 0 && slope > 0 {
		k.tuning = piano.Tuning{FirstHz: math.Sqrt(square + slope), Inharmonicity: slope / square}
	}
}

// apart is how far a frequency lies from the nearest partial.
func (k *key) apart(hz float64) float64 {
	i, _ := slices.BinarySearch(k.partialsHz, hz)
	apart := math.Inf(1)
	for _, partial := range k.partialsHz[max(i-1, 0):min(i+1, len(k.partialsHz))] {
		apart = min(apart, math.Abs(hz-partial))
	}
	return apart
}

const (
	// A peak between the partials is a line of its own if it stands peakRatio over the median of the third octave about it.
	peakRatio = 7
	// Its band lasts from otherSeconds to longestOtherSeconds, so lines lie at least otherApartHz from each other.
	otherSeconds, longestOtherSeconds, otherApartHz = 0.03, 0.11, 11
	// There are at most mostOthers, and mostInThird of them in a third octave.
	mostOthers, mostInThird = 150, 16
	// lowestHz is under any soundboard's first mode.
	lowestHz = 40
)

// fitOthers finds the strongest lines that are no partials: the modes of the board, phantom partials and longitudinal modes.
func (k *key) fitOthers() (lines []line) {
	type peak struct{ hz, power float64 }
	var peaks []peak
	for _, times := range [][2]float64{{0, max(0.4, 20/k.tuning.F0())}, {0.3, 1.6}} {
		s := k.meanSpectrum(times[0], times[1])
		floor := floats.Max(s.Power) * dsp.Gain(-2*depthDB)
		for bin := int(lowestHz / s.BinHz); float64(bin)*s.BinHz < min(highestHz, 0.45*k.recordings[0].Rate); bin++ {
			hz := float64(bin) * s.BinHz
			power := s.Power[bin]
			if power < floor || power < s.Power[bin-1] || power < s.Power[bin+1] || k.apart(hz) < k.ownHz(hz) {
				continue
			}
			_, wide := around(s, hz, max(0.115*hz, 40))
			if power > peakRatio*median(wide) || hz < resolvedHz {
				peaks = append(peaks, peak{s.PeakHz(hz, hz), power * s.BinHz})
			}
		}
	}
	slices.SortFunc(peaks, func(a, b peak) int { return cmp.Compare(b.power, a.power) })
	inThird := map[int]int{}
	for _, p := range peaks {
		third := int(3 * math.Log2(p.hz))
		if len(lines) == mostOthers || inThird[third] == mostInThird ||
			slices.ContainsFunc(lines, func(l line) bool { return math.Abs(l.hz+l.Modes[0].Hz-p.hz) < otherApartHz }) {
			continue
		}
		width := dsp.Clamp(neighbourWidths/k.apart(p.hz), otherSeconds, longestOtherSeconds)
		if l, ok := k.fitLine(p.hz, width, &otherLines); ok && !l.steady { // or it is the recording's hum
			lines = append(lines, l)
			inThird[third]++
		}
	}
	slices.SortFunc(lines, func(a, b line) int { return cmp.Compare(a.hz, b.hz) })
	return lines
}

// Under resolvedHz a board's modes lie so far apart that each peak is one.
const resolvedHz = 300

// ownHz is how far a partial's own modes may lie from it.
func (k *key) ownHz(hz float64) float64 {
	return max(neighbourWidths/longestOtherSeconds, farthestWidths/(2*math.Pi*k.partialWidth(hz)))
}

func (k *key) partialWidth(hz float64) float64 {
	return max(neighbourWidths/k.tuning.F0(), dsp.Clamp(partialPeriods/hz, narrowestSeconds, widestSeconds))
}
