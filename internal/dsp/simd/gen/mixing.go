package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

func (s isa) weigh() {
	s.kernel("weigh", "func(out, in, from, step *byte, count int)", func(r *registers, part int) {
		out, in, gain, step, x := pointer("out", part), pointer("in", part), r.one(), r.one(), r.one()
		VMOVUPS(pointer("from", part), gain)
		VMOVUPS(pointer("step", part), step)
		repeat(argument("count"), 1, func() {
			VADDPS(step, gain, gain)
			VMOVUPS(out, x)
			VFMADD231PS(in, gain, x)
			VMOVUPS(x, out)
			advance(in, vec)
			advance(out, vec)
		})
	})
}

// fold serves both instruction sets: it is bound by shuffles, which wider registers do not speed up.
func fold() {
	const step = 8
	TEXT("foldAVX2", NOSPLIT, "func(out, block *byte, frames int)")
	out, block, count, sums, zero := pointer("out", 0), pointer("block", 0), argument("frames"), ymm[:step], ymm[step]
	VXORPS(zero, zero, zero)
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

// foldStereo and smooth serve both instruction sets, as fold does.
func foldStereo() {
	const step, evens, odds = 8, 0x88, 0xDD
	TEXT("foldStereoAVX2", NOSPLIT, "func(out, block *byte)")
	out, block, count, sums, spare := pointer("out", 0), pointer("block", 0), GP64(), ymm[:step], ymm[step:]
	MOVQ(U32(frames), count)
	repeat(count, step, func() {
		for t, sum := range sums {
			VMOVUPS(block.Offset(t*vec), sum)
			VADDPS(block.Offset(t*vec+vec/2), sum, sum)
		}
		for side, lanes := range []U8{evens, odds} {
			for i := range step / 2 {
				VSHUFPS(lanes, sums[2*i+1], sums[2*i], spare[i])
			}
			VHADDPS(spare[1], spare[0], spare[0])
			VHADDPS(spare[3], spare[2], spare[2])
			VPERM2F128(U8(0x20), spare[2], spare[0], spare[1])
			VPERM2F128(U8(0x31), spare[2], spare[0], spare[3])
			VADDPS(spare[1], spare[3], spare[1])
			VMOVUPS(spare[1], out.Offset(side*4*frames))
		}
		advance(out, 4*step)
		advance(block, step*vec)
	})
	leave()
}

func smooth() {
	TEXT("smoothAVX2", NOSPLIT, "func(block, s *byte)")
	block, s := pointer("block", 0), pointer("s", 0)
	keep, gain, last, x := ymm[0], ymm[1], ymm[2], ymm[3]
	VMOVUPS(s, keep)
	VMOVUPS(s.Offset(half), gain)
	VMOVUPS(s.Offset(2*half), last)
	repeat(fetch(U32(frames)), 1, func() {
		VMULPS(block, gain, x)
		VFMADD213PS(x, keep, last)
		VMOVUPS(last, block)
		advance(block, half)
	})
	VMOVUPS(last, s.Offset(2*half))
	leave()
}

// multiply goes through memory once, so it takes all parts of the lanes in each round.
func (s isa) multiply() {
	TEXT("multiply"+s.name, NOSPLIT, "func(out, a, b *byte, count int)")
	out, a, b, r := pointer("out", 0), pointer("a", 0), pointer("b", 0), &registers{isa: s}
	re, im, aRe, aIm, bRe, bIm := r.one(), r.one(), r.one(), r.one(), r.one(), r.one()
	repeat(argument("count"), 1, func() {
		for part := 0; part < vec; part += s.bytes {
			VMOVUPS(out.Offset(part), re)
			VMOVUPS(out.Offset(vec+part), im)
			VMOVUPS(a.Offset(part), aRe)
			VMOVUPS(a.Offset(vec+part), aIm)
			VMOVUPS(b.Offset(part), bRe)
			VMOVUPS(b.Offset(vec+part), bIm)
			VFMADD231PS(aRe, bRe, re)
			VFMADD231PS(aRe, bIm, im)
			VFNMADD231PS(aIm, bIm, re)
			VFMADD231PS(aIm, bRe, im)
			VMOVUPS(re, out.Offset(part))
			VMOVUPS(im, out.Offset(vec+part))
		}
		for _, m := range []Mem{out, a, b} {
			advance(m, 2*vec)
		}
	})
	leave()
}

// dot keeps each of the four real products in a sum of its own, so that none waits for another.
func (s isa) dot() {
	TEXT("dot"+s.name, NOSPLIT, "func(sum, a, b *byte, count int)")
	out, a, b, r := pointer("sum", 0), pointer("a", 0), pointer("b", 0), &registers{isa: s}
	sums, x, y := r.many(4*vec/s.bytes), r.many(2), r.many(2)
	for _, sum := range sums {
		VXORPS(sum, sum, sum)
	}
	repeat(argument("count"), 1, func() {
		for part := range vec / s.bytes {
			for i := range 2 {
				VMOVUPS(a.Offset(i*vec+part*s.bytes), x[i])
				VMOVUPS(b.Offset(i*vec+part*s.bytes), y[i])
			}
			for i, sum := range sums[4*part:][:4] {
				VFMADD231PS(x[i/2], y[i%2], sum)
			}
		}
		advance(a, 2*vec)
		advance(b, 2*vec)
	})
	for part := range vec / s.bytes {
		own := sums[4*part:]
		VSUBPS(own[3], own[0], x[0])
		VADDPS(own[2], own[1], x[1])
		for i := range x {
			VADDPS(out.Offset(i*vec+part*s.bytes), x[i], x[i])
			VMOVUPS(x[i], out.Offset(i*vec+part*s.bytes))
		}
	}
	leave()
}
