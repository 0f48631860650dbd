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

// resonate takes two groups at a time, so that one's recursion hides the other's.
func (s isa) resonate() {
	const poleRe, poleIm, gainRe, gainIm, re, im = 0, 1, 2, 3, 4, 5
	s.kernel("resonate", "func(groups *byte, count int, in, out *byte, samples int)", func(r *registers, part int) {
		list := pointer("groups", 0)
		fields := [2][]reg.Register{r.many(6), r.many(6)}
		a, b, sum := r.one(), r.one(), r.one()
		repeat(argument("count"), 2, func() {
			in, out := pointer("in", 0), pointer("out", part)
			var groups, inputs [2]Mem
			for i, f := range fields {
				groups[i] = Mem{Base: fetch(list.Offset(16 * i)), Disp: part}
				lane := fetch(list.Offset(16*i + 8))
				ANDQ(U8(15), lane)
				inputs[i] = in.Idx(lane, 4)
				for j := range f {
					VMOVUPS(groups[i].Offset(j*vec), f[j])
				}
			}
			repeat(argument("samples"), 1, func() {
				for i, f := range fields {
					VBROADCASTSS(inputs[i], b)
					VMULPS(f[gainRe], b, a)
					VMULPS(f[gainIm], b, b)
					VFMADD231PS(f[poleRe], f[re], a)
					VFMADD231PS(f[poleIm], f[re], b)
					VFNMADD231PS(f[poleIm], f[im], a)
					VFMADD213PS(b, f[poleRe], f[im])
					VMOVAPS(a, f[re])
				}
				VADDPS(fields[0][im], fields[1][im], sum)
				VADDPS(out, sum, sum)
				VMOVUPS(sum, out)
				advance(in, vec)
				advance(out, vec)
			})
			for i, f := range fields {
				VMOVUPS(f[re], groups[i].Offset(re*vec))
				VMOVUPS(f[im], groups[i].Offset(im*vec))
			}
			advance(list, 32)
		})
	})
}
