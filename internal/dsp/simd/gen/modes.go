package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// ring holds three groups' poles and states in registers. With 32 of those, it holds their right sides' gains too.
func (s isa) ring() {
	const poleRe, poleIm, keep, rightRe, rightIm, re, im = 0, vec, 2 * vec, 3 * vec, 4 * vec, 5 * vec, 6 * vec
	type group struct {
		at                     Mem
		poleRe, poleIm, re, im reg.Register
		rightRe, rightIm       Op
	}
	s.kernel("ring", "func(groups *byte, count int, sides *byte, samples int)", func(r *registers, part int) {
		list, groups := pointer("groups", 0), make([]group, 3)
		for i := range groups {
			groups[i] = group{poleRe: r.one(), poleIm: r.one(), re: r.one(), im: r.one()}
		}
		a, left, right := r.one(), r.one(), r.one()
		repeat(argument("count"), len(groups), func() {
			sides := pointer("sides", part)
			for i := range groups {
				g := &groups[i]
				g.at = Mem{Base: fetch(list.Offset(8 * i)), Disp: part}
				VMOVUPS(g.at.Offset(keep), a)
				VMULPS(g.at.Offset(poleRe), a, g.poleRe)
				VMULPS(g.at.Offset(poleIm), a, g.poleIm)
				VMOVUPS(g.at.Offset(re), g.re)
				VMOVUPS(g.at.Offset(im), g.im)
				if g.rightRe, g.rightIm = g.at.Offset(rightRe), g.at.Offset(rightIm); s.bytes == vec {
					upper := []reg.Register{reg.Z16, reg.Z17, reg.Z18, reg.Z19, reg.Z20, reg.Z21}[2*i:]
					VMOVUPS(g.rightRe, upper[0])
					VMOVUPS(g.rightIm, upper[1])
					g.rightRe, g.rightIm = upper[0], upper[1]
				}
			}
			repeat(argument("samples"), 1, func() {
				VMOVUPS(sides, left)
				VMOVUPS(sides.Offset(frames*vec), right)
				for _, g := range groups {
					VMULPS(g.poleIm, g.re, a)
					VMULPS(g.poleRe, g.re, g.re)
					VFNMADD231PS(g.poleIm, g.im, g.re)
					VFMADD213PS(a, g.poleRe, g.im)
					VADDPS(g.im, left, left)
					VFMADD231PS(g.rightRe, g.re, right)
					VFMADD231PS(g.rightIm, g.im, right)
				}
				VMOVUPS(left, sides)
				VMOVUPS(right, sides.Offset(frames*vec))
				advance(sides, vec)
			})
			for _, g := range groups {
				VMOVUPS(g.re, g.at.Offset(re))
				VMOVUPS(g.im, g.at.Offset(im))
			}
			advance(list, 8*len(groups))
		})
	})
}

// fold serves both instruction sets: it is bound by shuffles, which wider registers do not speed up.
func fold() {
	const step = 8
	TEXT("foldAVX2", NOSPLIT, "func(out, block *byte)")
	out, block, count, sums, zero := pointer("out", 0), pointer("block", 0), GP64(), ymm[:step], ymm[step]
	VXORPS(zero, zero, zero)
	MOVQ(U32(frames), count)
	repeat(count, step, func() {
		for t, sum := range sums {
			VMOVUPS(block.Offset(t*vec), sum)
			VADDPS(block.Offset(t*vec+vec/2), sum, sum)
			VMOVUPS(zero, block.Offset(t*vec))
			VMOVUPS(zero, block.Offset(t*vec+vec/2))
		}
		for apart := 1; apart <= 2; apart *= 2 {
			for t := 0; t < step; t += 2 * apart {
				VHADDPS(sums[t+apart], sums[t], sums[t])
			}
		}
		VPERM2F128(U8(0x20), sums[4], sums[0], sums[1])
		VPERM2F128(U8(0x31), sums[4], sums[0], sums[2])
		VADDPS(sums[1], sums[2], sums[1])
		VMOVUPS(sums[1], out)
		advance(out, 4*step)
		advance(block, step*vec)
	})
	leave()
}
