package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (s isa) interpolate() {
	const tapBytes, phaseShift = 32 * 4, 25
	TEXT("interpolate"+s.name, NOSPLIT, "func(out, left, right, table *byte, taps int, position, step uint64)")
	r := &registers{isa: s}
	sums, between, weight, zero := r.many(2), r.one(), r.one(), r.one()
	out, position, size := pointer("out", 0), argument("position"), argument("taps")
	SHLQ(U8(2), size)
	VXORPS(zero, zero, zero)
	count := GP64()
	MOVQ(U32(frames), count)
	repeat(count, 1, func() {
		fraction, row, whole := GP64(), GP64(), fetch(position)
		MOVL(position.(reg.GPVirtual).As32(), row.As32())
		MOVQ(row, fraction)
		ANDQ(U32(1<<phaseShift-1), fraction)
		VCVTSI2SSQ(fraction, xmm(zero), xmm(between))
		VBROADCASTSS(xmm(between), between)
		SHRQ(U8(phaseShift), row)
		IMULQ(size, row)
		weights := pointer("table", 0)
		LEAQ(weights.Idx(row, 2), weights.Base)
		SHRQ(U8(32), whole)
		sides := []Mem{pointer("left", 0), pointer("right", 0)}
		for i, side := range sides {
			LEAQ(side.Idx(whole, 4), side.Base)
			VXORPS(sums[i], sums[i], sums[i])
		}
		repeat(argument("taps"), 32, func() {
			for part := 0; part < tapBytes; part += s.bytes {
				VMOVUPS(weights.Offset(part), weight)
				VFMADD231PS(weights.Offset(part).Idx(size, 1), between, weight)
				for i, side := range sides {
					VFMADD231PS(side.Offset(part), weight, sums[i])
				}
			}
			for _, m := range append(sides, weights) {
				advance(m, tapBytes)
			}
		})
		for _, sum := range sums {
			if s.bytes == vec {
				VEXTRACTF32X8(U8(1), sum, half(weight))
				VADDPS(half(weight), half(sum), half(sum))
			}
		}
		both := sums[0]
		VHADDPS(half(sums[1]), half(both), half(both))
		VEXTRACTF128(U8(1), half(both), xmm(weight))
		VADDPS(xmm(weight), xmm(both), xmm(both))
		VHADDPS(xmm(both), xmm(both), xmm(both))
		VMOVSS(xmm(both), out)
		VEXTRACTPS(U8(1), xmm(both), out.Offset(4*frames))
		advance(out, 4)
		ADDQ(argument("step"), position)
	})
	leave()
}

func xmm(r reg.Register) reg.Register  { return r.(reg.Vec).AsX() }
func half(r reg.Register) reg.Register { return r.(reg.Vec).AsY() }

func (s isa) pan() {
	const to, outs = 24, 48 // byte offsets in a simd.Panning
	TEXT("pan"+s.name, NOSPLIT, "func(p, left, right, ramp *byte)")
	r, p, ramp := &registers{isa: s}, pointer("p", 0), pointer("ramp", 0)
	sides, froms, changes, gain, sum := []Mem{pointer("left", 0), pointer("right", 0)}, r.many(2), r.many(2), r.one(), r.one()
	for i := range 3 {
		out := Mem{Base: fetch(p.Offset(outs + 8*i))}
		for j := range sides {
			VBROADCASTSS(p.Offset(8*i+4*j), froms[j])
			VBROADCASTSS(p.Offset(to+8*i+4*j), changes[j])
			VSUBPS(froms[j], changes[j], changes[j])
		}
		for part := 0; part < 4*frames; part += s.bytes {
			VMOVUPS(out.Offset(part), sum)
			for j, side := range sides {
				VMOVUPS(ramp.Offset(part), gain)
				VFMADD213PS(froms[j], changes[j], gain)
				VFMADD231PS(side.Offset(part), gain, sum)
			}
			VMOVUPS(sum, out.Offset(part))
		}
	}
	leave()
}
