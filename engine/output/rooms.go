package output

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// Response is a room's answer to a click, as two microphones heard it.
type Response struct {
	Rate        int
	Left, Right []float32
}

const (
	// A computed room has a decay for each octave, from that around lowestOctaveHz.
	octaves, lowestOctaveHz = 8, 62.5
	// It is followed until its slowest octave has fallen by this much.
	followedDB = 75
	// Its first reflections are single ones, which hold reflectedShare of its power.
	reflections, reflectedShare = 14, 0.15
	// topHz ends the highest octave.
	topHz = 16000
)

// space describes a room that is computed.
type space struct {
	// seconds are the times to fall by 60 dB. Air and seats take the treble first.
	seconds [octaves]float64
	// The first reflection comes after gapSeconds, and they have merged into a wash by mergedSeconds.
	gapSeconds, mergedSeconds float64
}

var spaces = map[string]space{
	"studio":  {[octaves]float64{0.55, 0.5, 0.48, 0.45, 0.45, 0.42, 0.38, 0.3}, 0.005, 0.025},
	"chamber": {[octaves]float64{1.5, 1.4, 1.35, 1.3, 1.25, 1.15, 0.95, 0.7}, 0.012, 0.05},
	"hall":    {[octaves]float64{2.5, 2.4, 2.25, 2.1, 2, 1.8, 1.45, 1}, 0.022, 0.09},
}

// compute makes the wash as noise in each octave, since a room's modes are too many to count. Noise has no mode that rings on.
func (s *space) compute(rate float64) (sides [2][]float32) {
	frames, gap := int((s.gapSeconds+s.seconds[0]*followedDB/60)*rate), int(s.gapSeconds*rate)
	for side := range sides {
		out, rng := make([]float32, frames), rand.New(rand.NewPCG(uint64(side), roomSeed))
		for octave, seconds := range s.seconds {
			low := lowestOctaveHz * math.Exp2(float64(octave)-0.5)
			high := 2 * low
			if octave == octaves-1 {
				high = topHz
			}
			band, size, keep := dsp.SteepBandpass(low, high, rate), 1.0, dsp.Gain(-60/seconds/rate)
			var states [len(band)][2]float64
			for t := range min(frames-gap, int(seconds*followedDB/60*rate)) {
				x := size * (rng.Float64() - 0.5) * min(float64(t)/((s.mergedSeconds-s.gapSeconds)*rate), 1)
				for i := range band {
					x = band[i].Step(&states[i], x)
				}
				out[gap+t], size = out[gap+t]+float32(x), size*keep
			}
		}
		// A reflection is one sample wide, so its power spreads over all frequencies where the wash's ends at topHz.
		size := math.Sqrt(power(out) * rate / 2 / topHz * reflectedShare / (1 - reflectedShare) / reflections)
		for i := range reflections {
			share := math.Sqrt((float64(i) + rng.Float64()) / reflections) // they come ever closer
			out[gap+int(share*share*share*(s.mergedSeconds-s.gapSeconds)*rate)] += float32(size * (1.5 - 0.8*share) * float64(2*rng.IntN(2)-1))
		}
		sides[side] = out
	}
	return sides
}

func power(samples []float32) (sum float64) {
	for _, x := range samples {
		sum += float64(x) * float64(x)
	}
	return sum
}

const (
	// A recorded response starts where it first passes startShare of its peak. The sound that came straight from
	// the loudspeaker is left out, since the piano is heard straight already: it lasts directSeconds, and half as much is faded.
	startShare, directSeconds = 0.1, 0.002
	// A response is resampled from sincTaps of the lower rate, under this window.
	sincTaps, sincWindow = 32, 7
)

// prepare gives the response at a rate, without its first silence and its direct sound.
func (r *Response) prepare(rate float64) (sides [2][]float32) {
	var peak float32
	for t := range r.Left {
		peak = max(peak, r.Left[t], -r.Left[t], r.Right[t], -r.Right[t])
	}
	start := 0
	for start < len(r.Left) && max(r.Left[start], -r.Left[start], r.Right[start], -r.Right[start]) < startShare*peak {
		start++
	}
	for side, recorded := range [2][]float32{r.Left[start:], r.Right[start:]} {
		sides[side] = resample(recorded, float64(r.Rate)/rate)
		for t := range min(len(sides[side]), int(1.5*directSeconds*rate)) {
			sides[side][t] *= float32(max(2*(float64(t)/rate/directSeconds-1), 0))
		}
	}
	return sides
}

func resample(in []float32, step float64) []float32 {
	if step == 1 {
		return slices.Clone(in)
	}
	const fine = 256 // places between two taps
	var shape [sincTaps/2*fine + 2]float64
	for i := range sincTaps / 2 * fine {
		x := math.Pi * (float64(i) + 1e-9) / fine
		shape[i] = math.Sin(x) / x * dsp.Kaiser(float64(i)/(sincTaps/2*fine), sincWindow)
	}
	out, stretch := make([]float32, int(float64(len(in))/step)), max(step, 1)
	for t := range out {
		at, sum := float64(t)*step, 0.0
		for i := max(int(math.Ceil(at-sincTaps/2*stretch)), 0); i < min(int(at+sincTaps/2*stretch)+1, len(in)); i++ {
			place := math.Abs(float64(i)-at) / stretch * fine
			whole := int(place)
			sum += float64(in[i]) * (shape[whole] + (place-float64(whole))*(shape[whole+1]-shape[whole]))
		}
		out[t] = float32(sum)
	}
	return out
}

// A response's level is that of the band where a piano has most of its power.
const levelLowHz, levelHighHz = 125, 2000

// scale gives a response a gain, as the mean of its sides.
func scale(sides [2][]float32, gain, rate float64) {
	heard := func(samples []float32) (sum float64) {
		band := dsp.SteepBandpass(levelLowHz, levelHighHz, rate)
		var states [len(band)][2]float64
		for t := range len(samples) + int(rate/10) {
			x := 1e-20 // which keeps denormals away
			if t < len(samples) {
				x += float64(samples[t])
			}
			for i := range band {
				x = band[i].Step(&states[i], x)
			}
			sum += x * x
		}
		return sum
	}
	gain /= math.Sqrt(max((heard(sides[0])+heard(sides[1]))/2/heard([]float32{1}), 1e-20))
	for _, side := range sides {
		simd.Scale(side, float32(gain))
	}
}
