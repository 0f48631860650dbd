package convolve

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

func noise(rng *rand.Rand, count int) (values []float32) {
	for range count {
		values = append(values, float32(rng.NormFloat64()))
	}
	return values
}

func TestMatchesDirectConvolution(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, taps := range []int{1, 255, 256, 257, 1000, 4096, 4097, 13000, 20481, 45000} {
		sides := [2][]float32{noise(rng, taps), noise(rng, taps)}
		c := New(sides[0], sides[1])
		for range 1 + taps/simd.Frames + rng.IntN(300) { // Clear must leave nothing of this, at any place in a round
			c.Process((*simd.Row)(noise(rng, simd.Frames)))
		}
		c.Clear()
		in := noise(rng, (640+2*taps/simd.Frames)*simd.Frames)
		var wrong, right float64
		for at := 0; at < len(in); at += simd.Frames {
			if at == 300*simd.Frames {
				c.Scale(0.25)
				simd.Scale(in[:at], 0.25)
			}
			out, frame := c.Process((*simd.Row)(in[at:])), rng.IntN(simd.Frames)
			for side, response := range sides {
				var want float64
				for tap := range min(taps, at+frame+1) {
					want += float64(response[tap]) * float64(in[at+frame-tap])
				}
				wrong, right = wrong+math.Pow(float64(out[side][frame])-want, 2), right+want*want
			}
		}
		if db := dsp.PowerDB(wrong / right); !(db < -110) {
			t.Errorf("%d taps: the error is %.0f dB", taps, db)
		}
		if testing.AllocsPerRun(200, func() { c.Process((*simd.Row)(in)) }) > 0 {
			t.Error("it allocates")
		}
	}
}

// BenchmarkThreeSeconds gives the share of a core at 48 kHz, and the dearest place in a round against the mean.
func BenchmarkThreeSeconds(b *testing.B) {
	const rate, round = 48000, largePoints / 2 / simd.Frames
	rng := rand.New(rand.NewPCG(1, 1))
	c, in := New(noise(rng, 3*rate), noise(rng, 3*rate)), (*simd.Row)(noise(rng, simd.Frames))
	for range 3 * rate / simd.Frames / round * round {
		c.Process(in)
	}
	var times [round][]float64
	for b.Loop() {
		for block := range times {
			start := time.Now()
			c.Process(in)
			times[block] = append(times[block], time.Since(start).Seconds())
		}
	}
	var mean, most float64
	for _, all := range times {
		slices.Sort(all)
		mean, most = mean+all[len(all)/2]/round, max(most, all[len(all)/2])
	}
	b.ReportMetric(100*mean*rate/simd.Frames, "%-of-a-core")
	b.ReportMetric(most/mean, "dearest/mean")
}
