package simd

import "golang.org/x/sys/cpu"

// Available lists the kernels that this processor runs, the fastest last.
func Available() []Kernel {
	kernels := []Kernel{Go}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		kernels = append(kernels, AVX2)
		if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
			kernels = append(kernels, AVX512)
		}
	}
	return kernels
}

// sampleOfLane says which of four samples each lane of a vector of quads belongs to.
var sampleOfLane = Vec{0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3}

// flushToZero holds the FTZ and DAZ bits of MXCSR.
const flushToZero = 0x8040

func cascade(block *Block, sections *[CascadeStep]Section) {
	switch active {
	case AVX512:
		cascadeAVX512(block, sections)
	case AVX2:
		cascadeAVX2(block, sections)
	default:
		cascadeGo(block, sections)
	}
}

func product(p *Product, out, weights, in []float32) {
	to, by, of := &out[0], &weights[0], &in[0]
	switch shares := p.InRow == 0 || p.WeightRow == 0; {
	case active == Go:
		productGo(p, out, weights, in)
	case active == AVX2 && !p.Half && p.InRow == 0:
		productOfOneInputAVX2(p, to, by, of)
	case active == AVX2 && !p.Half && shares:
		productOfOneFilterAVX2(p, to, by, of)
	case active == AVX2 && !p.Half:
		productAVX2(p, to, by, of)
	case p.Half && (!shares || p.Rows == ProductStep):
		productHalf(p, to, by, of)
	case !shares || p.Rows == ProductStep:
		productAVX512(p, to, by, of)
	case p.Rows%(2*ProductStep) != 0: // the kernels below take twice as many rows at a time
		part := *p
		part.Rows = ProductStep
		product(&part, out, weights, in)
		part.Rows = p.Rows - ProductStep
		product(&part, out[ProductStep*p.OutRow:], weights[ProductStep*p.WeightRow:], in[ProductStep*p.InRow:])
	case p.Half && p.InRow == 0:
		productOfOneInputHalf(p, to, by, of)
	case p.Half:
		productOfOneFilterHalf(p, to, by, of)
	case p.InRow == 0:
		productOfOneInputAVX512(p, to, by, of)
	default:
		productOfOneFilterAVX512(p, to, by, of)
	}
}

func resonate(groups []Driven, in []Half, out []Vec) {
	switch active {
	case AVX512:
		resonateAVX512(&groups[0], len(groups), &in[0], &out[0], len(in))
	case AVX2:
		resonateAVX2(&groups[0], len(groups), &in[0], &out[0], len(in))
	default:
		resonateGo(groups, in, out)
	}
}

func strings4(p *Pack, sections int, ends *Ends, out []Vec) {
	switch active {
	case AVX512:
		stringsAVX512(p, sections, ends, &out[0], len(out))
	case AVX2:
		stringsAVX2(p, sections, ends, &out[0], len(out))
	default:
		stringsGo(p, sections, ends, out)
	}
}

func collide(edges *[2]Contact, o *Obstacle, samples int) {
	switch active {
	case AVX512:
		collideAVX512(edges, o, &sampleOfLane, samples)
	case AVX2:
		collideAVX2(edges, o, &sampleOfLane, samples)
	default:
		collideGo(edges, o, samples)
	}
}

func peakOf(peak *Vec, in []Vec) {
	switch active {
	case AVX512:
		peakAVX512(peak, &in[0], len(in))
	case AVX2:
		peakAVX2(peak, &in[0], len(in))
	default:
		peakGo(peak, in)
	}
}

func interpolate(out *[2]Row, left, right []float32, s *Sinc, position, step uint64) {
	switch active {
	case AVX512:
		interpolateAVX512(out, &left[0], &right[0], &s.Table[0], s.Taps, position, step)
	case AVX2:
		interpolateAVX2(out, &left[0], &right[0], &s.Table[0], s.Taps, position, step)
	default:
		interpolateGo(out, left, right, s, position, step)
	}
}

func pan(p *Panning, left, right *Row) {
	switch active {
	case AVX512:
		panAVX512(p, left, right, &ramp)
	case AVX2:
		panAVX2(p, left, right, &ramp)
	default:
		panGo(p, left, right)
	}
}

func spin() int {
	const rounds, products = 100, 12
	switch active {
	case AVX512:
		spinAVX512(rounds)
	case AVX2:
		spinAVX2(rounds)
	default:
		return 0
	}
	return rounds * products
}

func ring(groups []*Modes, sides *[2]Block, from, to int) {
	switch active {
	case AVX512:
		ringAVX512(&groups[0], len(groups), &sides[0][from], to-from)
	case AVX2:
		ringAVX2(&groups[0], len(groups), &sides[0][from], to-from)
	default:
		ringGo(groups, sides, from, to)
	}
}

func fold(out *Row, block *Block, frames int) {
	if active == Go {
		foldGo(out, block, frames)
		return
	}
	foldAVX2(out, block, frames)
}

func foldStereo(out *[2]Row, block *Block) {
	if active == Go {
		foldStereoGo(out, block)
		return
	}
	foldStereoAVX2(out, block)
}

func smooth(block *[Frames]Half, s *Smoother) {
	if active == Go {
		smoothGo(block, s)
		return
	}
	smoothAVX2(block, s)
}

func weigh(out, in []Vec, from, step *Vec) {
	switch active {
	case AVX512:
		weighAVX512(&out[0], &in[0], from, step, len(in))
	case AVX2:
		weighAVX2(&out[0], &in[0], from, step, len(in))
	default:
		weighGo(out, in, from, step)
	}
}

func multiply(out, a, b []Complex) {
	switch active {
	case AVX512:
		multiplyAVX512(&out[0], &a[0], &b[0], len(out))
	case AVX2:
		multiplyAVX2(&out[0], &a[0], &b[0], len(out))
	default:
		multiplyGo(out, a, b)
	}
}

func rowProduct(p *RowProduct, out *[2]Row, weights, in []float32) {
	switch {
	case active == Go:
		rowProductGo(p, out, weights, in)
	case active == AVX2 && p.InRow == 0:
		rowProductOfOneInputAVX2(p, out, &weights[0], &in[0])
	case active == AVX2:
		rowProductAVX2(p, out, &weights[0], &in[0])
	case p.InRow == 0:
		rowProductOfOneInputAVX512(p, out, &weights[0], &in[0])
	default:
		rowProductAVX512(p, out, &weights[0], &in[0])
	}
}

func hadamard(out []float32, stride int, rows *[16]Row) {
	switch active {
	case AVX512:
		hadamardAVX512(&out[0], stride, rows)
	case AVX2:
		hadamardAVX2(&out[0], stride, rows)
	default:
		hadamardGo(out, stride, rows)
	}
}

func damp(m *Modes, free *Undamped, keep *Vec) {
	switch active {
	case AVX512:
		dampAVX512(m, free, keep)
	case AVX2:
		dampAVX2(m, free, keep)
	default:
		dampGo(m, free, keep)
	}
}

func graze(g *Grazed, turn *Complex) {
	if active == Go {
		grazeGo(g, turn)
		return
	}
	grazeAVX2(g, turn)
}

func recur(out, in *[2]Row, r *Recursion, states *[2]Quad) {
	if active == Go {
		recurGo(out, in, r, states)
		return
	}
	recurAVX2(out, in, r, states)
}

func blend(rows, others *[2]Row, line *[2]float32) {
	switch active {
	case AVX512:
		blendAVX512(rows, others, line, &ramp)
	case AVX2:
		blendAVX2(rows, others, line, &ramp)
	default:
		blendGo(rows, others, line)
	}
}

func dot(sum *Complex, a, b []Complex) {
	switch active {
	case AVX512:
		dotAVX512(sum, &a[0], &b[0], len(a))
	case AVX2:
		dotAVX2(sum, &a[0], &b[0], len(a))
	default:
		dotGo(sum, a, b)
	}
}
