package dsp

import (
	"math"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

func TestUpsamplerGivesBackAToneAtItsOwnTime(t *testing.T) {
	for _, factor := range []int{4, 8, 16, 32} {
		for _, share := range []float64{0.01, 0.15, LoweredShare - 0.01} {
			r := NewUpsampler(factor, LoweredSinc)
			tone := func(frame int) float32 { return float32(math.Sin(1 + 2*math.Pi*share*float64(frame)/float64(factor))) }
			var rows, fromRows, fromPairs [2]simd.Row
			var fromHalves [simd.Frames]simd.Half
			pairs, halves := make([]simd.Pair, r.Taps-1+r.Samples()), make([]simd.Half, r.Taps-1+r.Samples())
			for i := range pairs {
				x := tone((i-r.Taps/2)*factor + factor - 1)
				rows[1][i], pairs[i][1], halves[i][5] = x, x, x
			}
			r.AddRows(&fromRows, &rows)
			r.AddPairs(&fromPairs, pairs)
			r.AddHalves(&fromHalves, halves)
			for frame := range simd.Frames {
				for _, got := range []float32{fromRows[1][frame], fromPairs[1][frame], fromHalves[frame][5]} {
					if db := DB(math.Abs(float64(got - tone(frame)))); db > -70 {
						t.Fatalf("factor %d, %g of the rate: frame %d is off by %.0f dB", factor, share, frame, db)
					}
				}
			}
		}
	}
}
