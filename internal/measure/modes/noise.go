package modes

import (
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	bands = stringing.KnockBands
	// A stretch lasts at least shortestSeconds, and partingPeriods of the pitch, so that there is room between the partials.
	shortestSeconds, partingPeriods = 0.05, 11
	// Each stretch is centred spanGrowth times as late as the one before, up to latestSeconds.
	spanGrowth, latestSeconds = 1.7, 5
	// A partial fills lobeBins of a stretch's spectrum on either side, and at least lobeShare of the pitch or lobeHz.
	lobeBins, lobeShare, lobeHz = 3.2, 0.2, 120
)

// The decays that a knock and a ring may have, in dB/s.
var (
	knockDecays = []float64{60, 85, 120, 170, 240, 340, 480, 680}
	ringDecays  = []float64{6, 9, 13, 19, 28, 40}
)

// span is a stretch of a tone, seen through Blackman's window.
type span struct{ from, seconds float64 }

func (s span) centre() float64 { return s.from + s.seconds/2 }

func blackman(x float64) float64 {
	c := math.Cos(2 * math.Pi * x)
	return 0.34 - 0.5*c + 0.16*c*c
}

// sees is the mean power that the span finds in a noise that starts at 1 and decays.
func (s span) sees(dbPerSecond float64) float64 {
	const steps = 200
	var seen, all float64
	for i := range steps {
		x := (float64(i) + 0.5) / steps
		w := blackman(x)
		all += w * w
		if s.from+x*s.seconds >= 0 {
			seen += w * w * dsp.Gain(-2*dbPerSecond*(s.from+x*s.seconds))
		}
	}
	return seen / all
}

func newSpans(f0 float64) (spans []span) {
	shortest := max(shortestSeconds, partingPeriods/f0)
	for centre := 0.25 * shortest; centre < latestSeconds; centre = max(centre*spanGrowth, centre+shortest/3) {
		seconds := max(shortest, 1.1*centre)
		spans = append(spans, span{centre - seconds/2, seconds})
	}
	return spans
}

// cell is what lies between the partials in one band and span: the power of a side in each Hz, the
// part of that which both share, its median, and how many independent values that rests on.
type cell struct{ density, shared, median, count float64 }

// between measures as many spans as a sound has.
func (k *key) between(s analysis.Sound) (cells [][bands]cell) {
	for _, span := range k.spans {
		if span.from+0.8*span.seconds > s.Seconds()-marginSeconds/4 && len(cells) > 0 {
			break
		}
		first, frames := int(span.from*s.Rate), int(span.seconds*s.Rate)
		spectrum := make([]complex128, max(1<<bits.Len(uint(frames)), 1<<13))
		energy := 0.0
		for t := range frames {
			w := blackman((float64(t) + 0.5) / float64(frames))
			energy += w * w
			if first+t >= 0 && first+t < len(s.Left) {
				spectrum[t] = complex(w*float64(s.Left[first+t]), w*float64(s.Right[first+t]))
			}
		}
		fourier.CoefficientsRadix2(spectrum)
		var row [bands]cell
		binHz := s.Rate / float64(len(spectrum))
		lobe := max(lobeBins/span.seconds, min(lobeShare*k.tuning.F0(), lobeHz))
		for band := range row {
			c := &row[band]
			powers := []float64{}
			for bin := int(stringing.KnockHz(float64(band))/binHz + 0.5); float64(bin)+0.5 < stringing.KnockHz(float64(band+1))/binHz && bin < len(spectrum)/2; bin++ {
				sides := sidesAt(spectrum, bin)
				if k.apart(float64(bin)*binHz) > lobe {
					powers = append(powers, (dsp.Power(sides[0])+dsp.Power(sides[1]))/2)
					c.shared += real(sides[0] * cmplx.Conj(sides[1]))
				}
			}
			scale := 2 / (energy * s.Rate)
			count := float64(len(powers))
			if count > 0 {
				*c = cell{floats.Sum(powers)*scale/count + 1e-24, c.shared * scale / count, median(powers)*scale + 1e-24, count * binHz * span.seconds / 2}
			}
		}
		cells = append(cells, row)
	}
	return cells
}

// density is a recording's noise near a frequency and time.
func (k *key) density(r *recording, hz, seconds float64) float64 {
	span := 0
	for span+1 < len(r.between) && seconds > (k.spans[span].centre()+k.spans[span+1].centre())/2 {
		span++
	}
	own := dsp.Clamp(int(3*math.Log2(hz/stringing.KnockHz(0))), 0, bands-1)
	for step := range 2 * bands {
		band := own + (step+1)/2*(1-2*(step%2))
		if band >= 0 && band < bands && r.between[span][band].count > 0 {
			density := r.between[span][band].density
			if span < settledSpans && len(r.between) > settledSpans { // the first spans also hold the splash of the partials' own onset
				density = min(density, 2*k.density(r, hz, k.spans[settledSpans].centre()))
			}
			return density
		}
	}
	return 0
}

const settledSpans = 2

// fitNoise gives each band the knock and ring that, added to the lines, leave what the recordings have between their partials.
func (k *key) fitNoise(lines []line) (noise [bands]stringing.Noise) {
	modelled := make([][][bands]cell, len(k.recordings))
	for i, r := range k.recordings {
		last := k.spans[len(r.between)-1]
		modelled[i] = k.between(render(lines, i, r.Rate, min(r.Seconds(), last.from+last.seconds+marginSeconds)))
	}
	type choice struct {
		noise stringing.Noise
		cost  float64
	}
	var choices [bands][]choice
	for _, knock := range knockDecays {
		for _, ring := range ringDecays {
			seen := make([][2]float64, len(k.spans))
			for i, span := range k.spans {
				seen[i] = [2]float64{span.sees(knock), span.sees(ring)}
			}
			for band := range choices {
				c := choice{noise: stringing.Noise{DBPerSecond: [2]float64{knock, ring}}}
				for i, r := range k.recordings {
					densities, cost := fitParts(r.between, modelled[i], band, seen)
					for part, density := range densities {
						widthHz := stringing.KnockHz(float64(band+1)) - stringing.KnockHz(float64(band))
						c.noise.LevelsDB[part] = append(c.noise.LevelsDB[part], dsp.PowerDB(density*widthHz))
					}
					c.cost += cost
				}
				choices[band] = append(choices[band], c)
			}
		}
	}
	for band := range noise {
		least := math.Inf(1)
		for i, c := range choices[band] {
			for _, other := range []int{max(band-1, 0), min(band+1, bands-1)} { // one band alone tells its decays too roughly
				c.cost += choices[other][i].cost / 2
			}
			if c.cost < least {
				noise[band] = c.noise
				least = c.cost
			}
		}
		noise[band].Likeness = k.likeness(band)
		for part, list := range [][]float64{knockDecays, ringDecays} {
			k.limits.NoiseDecays++
			if noise[band].DBPerSecond[part] == list[0] || noise[band].DBPerSecond[part] == list[len(list)-1] {
				k.limits.NoiseDecaysAtEnd++
			}
		}
	}
	return noise
}

// Noise lies from leastShare to mostOverMedian times a band's median: what stands above that is lines,
// fitted or not, and noise in their place would hiss. Lines count for at most linesHide times the
// median, or the noise under them would not count at all.
const leastShare, mostOverMedian, linesHide = 0.05, 2, 2

// fitParts finds the densities at which knock and ring start, by the multiplicative steps that suit powers of noise.
// A band that lies wholly under a partial takes its neighbours' cells.
func fitParts(recorded, modelled [][bands]cell, band int, seen [][2]float64) (parts [2]float64, cost float64) {
	type datum struct {
		recorded, modelled, weight float64
		seen                       [2]float64
	}
	var data []datum
	for reach := 0; reach < 3 && len(data) < 2; reach++ {
		for span := range min(len(recorded), len(modelled)) {
			for other := max(band-reach, 0); other <= min(band+reach, bands-1); other++ {
				c := recorded[span][other]
				if c.count > 0 {
					lines := min(max(modelled[span][other].density, c.density-mostOverMedian*c.median), c.density-leastShare*min(c.median, c.density))
					if lines > linesHide*c.median {
						c.density = c.density - lines + linesHide*c.median
						lines = linesHide * c.median
					}
					data = append(data, datum{c.density, lines, min(c.count, 4), seen[span]})
				}
			}
		}
	}
	if len(data) == 0 {
		return parts, 0
	}
	parts = [2]float64{data[0].recorded, data[len(data)/2].recorded}
	steady := data[len(data)-1].recorded / 2 // the recording's own hiss and rumble, which the piano must not have
	most := ceilings(recorded, band, seen)
	const steps = 24
	for step := range steps {
		var up, down [3]float64
		for _, d := range data {
			made := steady + d.modelled + parts[0]*d.seen[0] + parts[1]*d.seen[1]
			for part, seen := range [3]float64{d.seen[0], d.seen[1], 1} {
				up[part], down[part] = up[part]+d.weight*seen*d.recorded/(made*made), down[part]+d.weight*seen/made
			}
			ratio := d.recorded / made
			if step == steps-1 {
				cost += d.weight * (ratio - math.Log(ratio) - 1)
			}
		}
		parts = [2]float64{parts[0] * up[0] / (down[0] + 1e-300), parts[1] * up[1] / (down[1] + 1e-300)}
		parts = [2]float64{min(parts[0], most[0]), min(parts[1], most[1])}
		steady *= up[2] / down[2]
	}
	// A part that the other hides is held near it, so that its level stays smooth in velocity.
	const hiddenKnock, hiddenRing = 0.1, 1e-5
	return [2]float64{max(parts[0], hiddenKnock*parts[1]), max(parts[1], hiddenRing*parts[0])}, cost
}

// ceilings bound the densities at which a band's knock and ring start. The short early spans cannot see a band that
// lies near a partial, and a knock that is over before the later ones could have any level at all. So where
// a band is hidden, its noise is no denser than in the nearest band that can be seen, on the quieter side.
func ceilings(recorded [][bands]cell, band int, seen [][2]float64) [2]float64 {
	most := [2]float64{math.Inf(1), math.Inf(1)}
	for span, row := range recorded {
		if row[band].count > 0 {
			continue
		}
		for _, step := range []int{-1, 1} {
			other := band
			for other >= 0 && other < bands && row[other].count == 0 {
				other += step
			}
			if other < 0 || other >= bands {
				continue
			}
			for part := range most {
				most[part] = min(most[part], row[other].density/seen[span][part])
			}
		}
	}
	return most
}

func (k *key) likeness(band int) float64 {
	var sum, count float64
	for _, r := range k.recordings {
		for _, row := range r.between {
			c := row[band]
			if c.count > 0 {
				sum, count = sum+c.shared/c.density, count+1
			}
		}
	}
	return dsp.Clamp(sum/max(count, 1), -1, 1)
}
