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
	const half, inOrder = vec / 2, 0xD8
	TEXT("smoothAVX2", NOSPLIT, "func(out, block, s *byte)")
	out, block, s, count := pointer("out", 0), pointer("block", 0), pointer("s", 0), GP64()
	keep, gain, last, x, zero := ymm[0], ymm[1], ymm[2], ymm[3], ymm[4]
	VMOVUPS(s, keep)
	VMOVUPS(s.Offset(half), gain)
	VMOVUPS(s.Offset(2*half), last)
	VXORPS(zero, zero, zero)
	MOVQ(U32(frames), count)
	repeat(count, 1, func() {
		VMOVUPS(block, x)
		VHADDPS(block.Offset(half), x, x)
		VPERMPD(U8(inOrder), x, x)
		VMULPS(gain, x, x)
		VFMADD213PS(x, keep, last)
		VMOVUPS(last, out)
		VMOVUPS(zero, block)
		VMOVUPS(zero, block.Offset(half))
		advance(out, half)
		advance(block, vec)
	})
	VMOVUPS(last, s.Offset(2*half))
	leave()
}
