package bench

import (
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// Interpolation is, for each kernel whose limit is known, the share of the processor's multiply-adds that the sample voice's
// interpolator uses. Nothing else may be rendering.
func Interpolation() map[string]float64 {
	shares := map[string]float64{}
	sinc := dsp.NewSinc(1)
	sound := simd.Make[float32](256)
	out := simd.New[[2]simd.Row]()
	for _, kernel := range simd.Available() {
		before := simd.Use(kernel)
		limit := simd.Spin()
		if limit > 0 {
			const products = 3 * simd.SincStep / simd.Lanes * simd.Frames // for each tap's weight, and its two sides
			seconds := fastest(2000, func() { simd.Interpolate(out, sound, sound[simd.Frames*4:], sinc, 0, simd.One*9/10) })
			shares[kernel.String()] = products / seconds / (float64(limit) / fastest(2000, func() { simd.Spin() }))
		}
		simd.Use(before)
	}
	return shares
}
