package simd

// Available lists the kernels that this processor runs, the fastest last.
func Available() []Kernel { return []Kernel{Go, NEON} }

// flushToZero is the FZ bit of FPCR.
const flushToZero = 1 << 24

func cascade(block *Block, sections *[CascadeStep]Section) {
	if active == Go {
		cascadeGo(block, sections)
		return
	}
	for lane := 0; lane < Lanes; lane += QuadLanes {
		cascadeNEON(&block[0][lane], &sections[0].b0[lane])
	}
}

func product(p *Product, out, weights, in []float32) {
	if active == Go {
		productGo(p, out, weights, in)
		return
	}
	for row := 0; row < p.Rows; row += 2 {
		if !p.Add {
			clear(out[row*p.OutRow:][:p.lanes()])
			clear(out[(row+1)*p.OutRow:][:p.lanes()])
		}
		to, by, of := &out[row*p.OutRow], &weights[row*p.WeightRow], &in[row*p.InRow]
		if p.Half {
			productHalfNEON(p, to, by, of)
		} else {
			productNEON(p, to, by, of)
		}
	}
}

func resonate(groups []Driven, in []Half, out []Vec) {
	if active == Go {
		resonateGo(groups, in, out)
		return
	}
	for _, driven := range groups {
		resonateNEON(driven.Group, &in[0][driven.Lane%len(Half{})], &out[0], len(in))
	}
}

func strings4(p *Pack, sections int, ends *Ends, out []Vec) {
	if active == Go {
		stringsGo(p, sections, ends, out)
		return
	}
	for key := range PackKeys {
		stringsNEON(&p.Gain[key*QuadLanes], sections, &ends.Read[key][0], &ends.Write[key][0], &out[0][key*QuadLanes], len(out))
	}
}

func collide(edges *[2]Contact, o *Obstacle, samples int) {
	if active == Go {
		collideGo(edges, o, samples)
		return
	}
	collideNEON(edges, o, samples)
}

func peakOf(peak *Vec, in []Vec) {
	if active == Go {
		peakGo(peak, in)
		return
	}
	peakNEON(peak, &in[0], len(in))
}

func interpolate(out *[2]Row, left, right []float32, s *Sinc, position, step uint64) {
	if active == Go {
		interpolateGo(out, left, right, s, position, step)
		return
	}
	for t := range Frames {
		out[0][t] = float32(position % BetweenPhases)
		interpolateNEON(&out[0][t], &left[position/One], &right[position/One], &s.Table[position%One/BetweenPhases*2*uint64(s.Taps)], s.Taps)
		position += step
	}
}

func pan(p *Panning, left, right *Row) {
	if active == Go {
		panGo(p, left, right)
		return
	}
	for i, out := range p.Out {
		panNEON(&p.From[i][0], &p.To[i][0], left, out, &ramp)
		panNEON(&p.From[i][1], &p.To[i][1], right, out, &ramp)
	}
}

func ring(groups []*Modes, sides *[2]Block, from, to int) {
	if active == Go {
		ringGo(groups, sides, from, to)
		return
	}
	for _, g := range groups {
		ringNEON(g, &sides[0][from], to-from)
	}
}

func fold(out *Row, block *Block, frames int) {
	if active == Go {
		foldGo(out, block, frames)
		return
	}
	foldNEON(out, block, frames)
}

func foldStereo(out *[2]Row, block *Block) {
	if active == Go {
		foldStereoGo(out, block)
		return
	}
	foldStereoNEON(out, block)
}

func smooth(block *[Frames]Half, s *Smoother) {
	if active == Go {
		smoothGo(block, s)
		return
	}
	smoothNEON(block, s)
}

func weigh(out, in []Vec, from, step *Vec) {
	if active == Go {
		weighGo(out, in, from, step)
		return
	}
	weighNEON(&out[0], &in[0], from, step, len(in))
}

func multiply(out, a, b []Complex) {
	if active == Go {
		multiplyGo(out, a, b)
		return
	}
	multiplyNEON(&out[0], &a[0], &b[0], len(out))
}

func rowProduct(p *RowProduct, out *[2]Row, weights, in []float32) {
	if active == Go {
		rowProductGo(p, out, weights, in)
		return
	}
	if !p.Add {
		*out = [2]Row{}
	}
	rowProductNEON(p, &out[0], &weights[0], &in[0])
	rowProductNEON(p, &out[1], &weights[p.WeightRow], &in[p.InRow])
}

func hadamard(out []float32, stride int, rows *[16]Row) {
	if active == Go {
		hadamardGo(out, stride, rows)
		return
	}
	hadamardNEON(&out[0], stride, rows)
}

func spin() int { return 0 }

func damp(m *Modes, free *Undamped, keep *Vec) {
	if active == Go {
		dampGo(m, free, keep)
		return
	}
	dampNEON(m, free, keep)
}

func graze(g *Grazed, turn *Complex) {
	if active == Go {
		grazeGo(g, turn)
		return
	}
	grazeNEON(g, turn)
}

func recur(out, in *[2]Row, r *Recursion, states *[2]Quad) {
	if active == Go {
		recurGo(out, in, r, states)
		return
	}
	recurNEON(out, in, r, states)
}

func blend(rows, others *[2]Row, line *[2]float32) {
	if active == Go {
		blendGo(rows, others, line)
		return
	}
	blendNEON(rows, others, line, &ramp)
}

func dot(sum *Complex, a, b []Complex) {
	if active == Go {
		dotGo(sum, a, b)
		return
	}
	dotNEON(sum, &a[0], &b[0], len(a))
}
