package dsp

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// loweredHz is about the rate at which most of a piano's sound can be made.
const loweredHz = 12000

// Lowering is the number of frames in a sample of that rate. It is a power of two, and at least 4.
func Lowering(rate float64) int {
	return Clamp(1<<int(max(math.Round(math.Log2(rate/loweredHz)), 0)), 4, simd.Frames)
}

// Sinc is the shape of an Upsampler's filter: its length in samples of the lower rate, and its Kaiser window.
type Sinc struct {
	Taps int
	Beta float64
}

// LoweredSinc passes LoweredShare of the lowered rate, and puts the images of that 80 dB down.
var LoweredSinc = Sinc{14, 8}

// LoweredShare is the highest frequency of a sound at the lowered rate, as a share of that rate.
const LoweredShare = 0.31

// Upsampler brings a block from a lower rate to the full one. It reads Taps-1 samples, and then one for each Factor frames
// of the block. Of those, sample Taps/2 lies at frame Factor-1, so the last ones lie beyond the block.
type Upsampler struct {
	Factor, Taps int
	responses    []simd.Row // what each sample adds to the block
}

// NewUpsampler makes an upsampler. The factor must divide the length of a block.
func NewUpsampler(factor int, s Sinc) Upsampler {
	r := Upsampler{factor, s.Taps, simd.Make[simd.Row](s.Taps - 1 + simd.Frames/factor)}
	for phase := range factor {
		for tap := range s.Taps {
			x := float64(tap-s.Taps/2) + float64(factor-1-phase)/float64(factor) + 1e-9
			weight := float32(math.Sin(math.Pi*x) / (math.Pi * x) * Kaiser(2*x/float64(s.Taps), s.Beta))
			for sample := range r.Samples() {
				r.responses[sample+tap][sample*factor+phase] = weight
			}
		}
	}
	return r
}

// Samples is the number of input samples that each block consumes.
func (r *Upsampler) Samples() int { return simd.Frames / r.Factor }

// AddPairs upsamples stereo pairs, and adds them to the left and right rows.
func (r *Upsampler) AddPairs(out *[2]simd.Row, in []simd.Pair) {
	p := simd.RowProduct{Terms: len(r.responses), WeightRow: 1, WeightTerm: 2, InTerm: simd.Frames, Add: true}
	p.Run(out, simd.Floats(in), simd.Floats(r.responses))
}

// AddRows is like AddPairs, for input samples that fit in two rows.
func (r *Upsampler) AddRows(out, in *[2]simd.Row) {
	p := simd.RowProduct{Terms: len(r.responses), WeightRow: simd.Frames, WeightTerm: 1, InTerm: simd.Frames, Add: true}
	p.Run(out, simd.Floats(in[:]), simd.Floats(r.responses))
}

// AddHalves upsamples eight lanes, and adds them to the output.
func (r *Upsampler) AddHalves(out *[simd.Frames]simd.Half, in []simd.Half) {
	const lanes = len(simd.Half{})
	p := simd.Product{Rows: simd.Frames, Terms: len(r.responses), OutRow: lanes, WeightRow: 1, WeightTerm: simd.Frames, InTerm: lanes, Add: true, Half: true}
	p.Run(simd.Floats(out[:]), simd.Floats(r.responses), simd.Floats(in))
}
