package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// interpolate leaves the sums of four frames in their lanes, and adds those up together, which takes far fewer shuffles.
func (s isa) interpolate() {
	const tapBytes, phaseShift, together = 32 * 4, 25, 4
	TEXT("interpolate"+s.name, NOSPLIT, "func(out, left, right, table *byte, taps int, position, step uint64)")
	r := &registers{isa: s}
	sums, between, weight := r.many(2*together), r.one(), r.one()
	out, position, step, size := pointer("out", 0), argument("position"), argument("step"), argument("taps")
	// The position's fraction moves on in every lane too.
	fraction, fractionStep, mask := r.one(), r.one(), r.one()
	spreadBits(position, fraction)
	spreadBits(step, fractionStep)
	spreadBits(fetch(U32(1<<phaseShift-1)), mask)
	table, sides := argument("table"), []reg.Register{argument("left"), argument("right")}
	SHLQ(U8(2), size)
	frame := func(sums []reg.Register, long bool) {
		row, whole := GP64(), GP64()
		VANDPS(mask, fraction, between)
		VCVTDQ2PS(between, between)
		VPADDD(fractionStep, fraction, fraction)
		MOVL(position.(reg.GPVirtual).As32(), row.As32())
		SHRL(U8(phaseShift), row.As32())
		IMULQ(size, row)
		weights := Mem{Base: row}
		LEAQ(Mem{Base: table}.Idx(row, 2), row)
		changes := weights.Offset(tapBytes)
		if long {
			changes = weights.Idx(size, 1)
		}
		MOVQ(position, whole)
		SHRQ(U8(32), whole)
		taps := func(first bool) {
			for part := 0; part < tapBytes; part += s.bytes {
				VMOVUPS(weights.Offset(part), weight)
				VFMADD231PS(changes.Offset(part), between, weight)
				for i, side := range sides {
					at := (Mem{Base: side, Disp: part}).Idx(whole, 4)
					if first && part == 0 {
						VMULPS(at, weight, sums[i])
					} else {
						VFMADD231PS(at, weight, sums[i])
					}
				}
			}
		}
		taps(true)
		if long {
			more := fetch(size)
			SUBQ(U32(tapBytes), more)
			SHRQ(U8(2), more)
			repeat(more, tapBytes/4, func() {
				advance(weights, tapBytes)
				ADDQ(U8(tapBytes/4), whole)
				taps(false)
			})
		}
		ADDQ(step, position)
	}
	block := func(long bool) {
		repeat(fetch(U32(frames)), together, func() {
			for t := range together {
				frame([]reg.Register{sums[t], sums[together+t]}, long)
			}
			for _, sum := range sums {
				if s.bytes == vec {
					VEXTRACTF32X8(U8(1), sum, lowHalf(weight))
					VADDPS(lowHalf(weight), lowHalf(sum), lowHalf(sum))
				}
			}
			for apart := 1; apart <= 2; apart *= 2 {
				for i := 0; i < len(sums); i += 2 * apart {
					VHADDPS(lowHalf(sums[i+apart]), lowHalf(sums[i]), lowHalf(sums[i]))
				}
			}
			for side := range sides {
				sum := sums[side*together]
				VEXTRACTF128(U8(1), lowHalf(sum), xmm(weight))
				VADDPS(xmm(weight), xmm(sum), xmm(sum))
				VMOVUPS(xmm(sum), out.Offset(side*4*frames))
			}
			advance(out, 4*together)
		})
		leave()
	}
	CMPQ(size, U32(tapBytes))
	JG(LabelRef("long"))
	block(false)
	Label("long")
	block(true)
}
