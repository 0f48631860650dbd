package convolve

import (
	"math"
	"slices"
	"unsafe"

	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

const (
	radix  = simd.Lanes
	floats = 2 * simd.Lanes // in a simd.Complex
)

// step is a small piece of work. Its cost is about its multiply-adds of a vector.
type step struct {
	cost int
	do   func()
}

// transform is a Fourier transform of 256 or 4096 points, cut into steps. Each of its stages is a product
// with the matrix of a 16-point transform, so it needs no kernel of its own. Its bins are out of order, which a convolution never sees.
type transform struct {
	// Each direction works on data, and leaves its result in result.
	data, result     []simd.Complex
	forward, inverse []step
	// ofReal is forward, for data whose imaginary part it takes to be 0. The inverse makes only the second half of its result.
	ofReal []step
}

// roots are those of a 16-point transform: real, imaginary, and imaginary negated.
type roots [3][radix][radix]float32

func newRoots(sign float64) *roots {
	r := simd.New[roots]()
	for p := range radix {
		for q := range radix {
			sin, cos := math.Sincos(sign * 2 * math.Pi * float64(p*q) / radix)
			r[0][p][q], r[1][p][q], r[2][p][q] = float32(cos), float32(sin), float32(-sin)
		}
	}
	return r
}

func (r *roots) part(i int) []float32 { return unsafe.Slice(&r[i][0][0], radix*radix) }

func newTransform(points int) *transform {
	vectors := points / simd.Lanes
	t := &transform{data: simd.Make[simd.Complex](vectors), result: simd.Make[simd.Complex](vectors)}
	ahead, back := newRoots(-1), newRoots(1)
	for span := vectors; span >= radix; span /= radix {
		turns := twiddles(t.data, t.result, span, -1)
		firstRow := 0
		if span == vectors {
			firstRow = radix / 2
		}
		t.forward = slices.Concat(t.forward, acrossVectors(t.result, t.data, span, ahead, 0, false), turns)
		t.ofReal = slices.Concat(t.ofReal, acrossVectors(t.result, t.data, span, ahead, 0, span == vectors), turns)
		t.inverse = slices.Concat(twiddles(t.data, t.result, span, 1), acrossVectors(t.result, t.data, span, back, firstRow, false), t.inverse)
	}
	last := acrossLanes(t.result, t.data, ahead)
	t.forward, t.ofReal = append(t.forward, last...), append(t.ofReal, last...)
	t.inverse = append(acrossLanes(t.result, t.data, back), t.inverse...)
	return t
}

// acrossVectors transforms each 16 vectors that lie evenly through a span, and makes their results from a row on.
func acrossVectors(out, in []simd.Complex, span int, r *roots, firstRow int, onlyReal bool) (steps []step) {
	stride := span / radix
	set := &simd.Product{Rows: radix - firstRow, Terms: radix, OutRow: stride * floats, WeightRow: radix, WeightTerm: 1, InTerm: stride * floats}
	add := *set
	cost := 2 * set.Rows * radix
	add.Add = true
	if onlyReal {
		cost /= 2
	}
	for group := 0; group < len(in); group += span {
		for first := group; first < group+stride; first++ {
			for side, parts := range [2][2]int{{0, 2}, {1, 0}} {
				to := simd.Floats(out[first+firstRow*stride:])[side*simd.Lanes:]
				from := simd.Floats(in[first:])
				byReal, byImaginary := r.part(parts[0])[firstRow*radix:], r.part(parts[1])[firstRow*radix:]
				steps = append(steps, step{cost, func() {
					set.Run(to, byReal, from)
					if !onlyReal {
						add.Run(to, byImaginary, from[simd.Lanes:])
					}
				}})
			}
		}
	}
	return steps
}

// acrossLanes transforms the lanes of each vector.
func acrossLanes(out, in []simd.Complex, r *roots) (steps []step) {
	p := &simd.Product{Rows: radix, Terms: floats, OutRow: floats, WeightRow: floats, WeightTerm: 1, InTerm: simd.Lanes}
	for side, matrix := range [2][]float32{slices.Concat(r.part(0), r.part(2)), slices.Concat(r.part(1), r.part(0))} {
		for first := 0; first < len(in); first += radix {
			to := simd.Floats(out[first:])[side*simd.Lanes:]
			from := simd.Floats(in[first:])
			steps = append(steps, step{radix * floats, func() { p.Run(to, from, matrix) }})
		}
	}
	return steps
}

func twiddles(out, in []simd.Complex, span int, sign float64) (steps []step) {
	turns := simd.Make[simd.Complex](span)
	stride := span / radix
	for i := range turns {
		for lane := range simd.Lanes {
			sin, cos := math.Sincos(sign * 2 * math.Pi * float64(i/stride*(i%stride*simd.Lanes+lane)) / float64(span*simd.Lanes))
			turns[i].Re[lane] = float32(cos)
			turns[i].Im[lane] = float32(sin)
		}
	}
	for first := 0; first < len(in); first += radix {
		to := out[first:][:radix]
		steps = append(steps, step{radix * farCost, func() {
			clear(to)
			simd.Multiply(to, in[first:], turns[first%span:])
		}})
	}
	return steps
}

func run(steps []step) {
	for _, s := range steps {
		s.do()
	}
}
