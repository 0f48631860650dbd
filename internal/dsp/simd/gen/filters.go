package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// filter is a simd.Section with its state in registers.
type filter struct {
	at     Mem
	s1, s2 reg.Register
}

func (f filter) load() {
	VMOVUPS(f.at.Offset(5*vec), f.s1)
	VMOVUPS(f.at.Offset(6*vec), f.s2)
}

func (f filter) store() {
	VMOVUPS(f.s1, f.at.Offset(5*vec))
	VMOVUPS(f.s2, f.at.Offset(6*vec))
}

// step filters x into y. The terms that wait for y come last, which keeps the recursion short.
func (f filter) step(x, y, scratch reg.Register) {
	VMOVAPS(f.s1, y)
	VFMADD231PS(f.at, x, y)
	VMOVAPS(f.s2, scratch)
	VFMADD231PS(f.at.Offset(1*vec), x, scratch)
	VFMADD231PS(f.at.Offset(2*vec), x, f.s2)
	VADDPS(scratch, f.s1, f.s1)
	VFMADD231PS(f.at.Offset(3*vec), y, f.s1)
	VFMADD231PS(f.at.Offset(4*vec), y, f.s2)
}

func (s isa) cascade() {
	s.kernel("cascade", "func(block, sections *byte)", func(r *registers, part int) {
		block, sections := pointer("block", part), pointer("sections", part)
		var filters [4]filter
		for i := range filters {
			filters[i] = filter{sections.Offset(i * section), r.one(), r.one()}
			filters[i].load()
		}
		x, y, scratch := r.one(), r.one(), r.one()
		repeat(fetch(U32(frames)), 1, func() {
			VMOVUPS(block, x)
			for _, f := range filters {
				f.step(x, y, scratch)
				x, y = y, x
			}
			VMOVUPS(x, block)
			advance(block, vec)
		})
		for _, f := range filters {
			f.store()
		}
	})
}

// recur has the left in a register's low half, and the right in its high half. So it serves both instruction sets.
func recur() {
	const terms, samples = 6, 4
	TEXT("recurAVX2", NOSPLIT, "func(out, in, r, states *byte)")
	out, in, weights, states := pointer("out", 0), pointer("in", 0), pointer("r", 0), pointer("states", 0)
	x, state, value, sum, next := ymm[0], ymm[1], ymm[2], ymm[3], ymm[4]
	VMOVUPS(states, state)
	repeat(fetch(U32(frames)), samples, func() {
		VMOVUPS(in, xmm(x))
		VINSERTF128(U8(1), in.Offset(row), x, x)
		for term := range terms {
			VPERMILPS(U8(term%samples*0x55), []Op{x, state}[term/samples], value)
			for i, to := range []reg.Register{sum, next} {
				weight := weights.Offset((i*terms + term) * half)
				if term == 0 {
					VMULPS(weight, value, to)
				} else {
					VFMADD231PS(weight, value, to)
				}
			}
		}
		VMOVAPS(next, state)
		VMOVUPS(xmm(sum), out)
		VEXTRACTF128(U8(1), sum, out.Offset(row))
		advance(in, quad)
		advance(out, quad)
	})
	VMOVUPS(state, states)
	leave()
}
