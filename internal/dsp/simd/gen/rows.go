package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const row = 4 * frames // bytes in a simd.Row

// rowProduct loads an input that both rows share only once, if shared is inputs.
func (s isa) rowProduct(name string, shared sharing) {
	const terms, weightRow, weightTerm, inRow, inTerm, ahead, add = 0, 8, 16, 24, 32, 40, 48
	TEXT(name+s.name, NOSPLIT, "func(p, out, weights, in *byte)")
	r, parts := &registers{isa: s}, row/s.bytes
	p, out, weights, in := pointer("p", 0), pointer("out", 0), pointer("weights", 0), pointer("in", 0)
	sums, weight, x := r.many(2*parts), r.many(2), r.one()
	for _, sum := range sums {
		VXORPS(sum, sum, sum)
	}
	secondWeight, weightStep, inStep := fetch(p.Offset(weightRow)), fetch(p.Offset(weightTerm)), fetch(p.Offset(inTerm))
	second := Mem{Base: fetch(p.Offset(inRow))}
	LEAQ(in.Idx(second.Base, 4), second.Base)
	later := fetch(p.Offset(ahead))
	repeat(fetch(p.Offset(terms)), 1, func() {
		for line := 0; shared != inputs && line < row; line += vec {
			PREFETCHT1(in.Offset(line).Idx(later, 4))
			PREFETCHT1(second.Offset(line).Idx(later, 4))
		}
		VBROADCASTSS(weights, weight[0])
		VBROADCASTSS(weights.Idx(secondWeight, 4), weight[1])
		for part := range parts {
			from := [2]Op{in.Offset(part * s.bytes), second.Offset(part * s.bytes)}
			if shared == inputs {
				VMOVUPS(from[0], x)
				from = [2]Op{x, x}
			}
			VFMADD231PS(from[0], weight[0], sums[part])
			VFMADD231PS(from[1], weight[1], sums[parts+part])
		}
		LEAQ(weights.Idx(weightStep, 4), weights.Base)
		LEAQ(in.Idx(inStep, 4), in.Base)
		LEAQ(second.Idx(inStep, 4), second.Base)
	})
	CMPB(p.Offset(add), U8(0))
	JE(LabelRef("store"))
	for i, sum := range sums {
		VADDPS(out.Offset(i*s.bytes), sum, sum)
	}
	Label("store")
	for i, sum := range sums {
		VMOVUPS(sum, out.Offset(i*s.bytes))
	}
	leave()
}

// hadamard takes four rows at a time, in two passes.
func (s isa) hadamard() {
	TEXT("hadamard"+s.name, NOSPLIT, "func(out *byte, stride int, rows *byte)")
	out, stride, fourth := pointer("out", 0), argument("stride"), GP64()
	SHLQ(U8(2), stride)
	LEAQ(Mem{Base: stride}.Idx(stride, 2), fourth)
	r, rows := &registers{isa: s}, pointer("rows", 0)
	x, y := r.many(4), r.many(4)
	butterflies := func(to, from []reg.Register) {
		for i := range 2 {
			VADDPS(from[2*i+1], from[2*i], to[i])
			VSUBPS(from[2*i+1], from[2*i], to[2+i])
		}
	}
	repeat(fetch(U32(row)), s.bytes, func() {
		for _, apart := range []int{1, 4} {
			for set := range 4 {
				at := func(i int) Mem { return rows.Offset((set*4/apart + i*apart) * row) }
				for i := range x {
					VMOVUPS(at(i), x[i])
				}
				butterflies(y, x)
				butterflies(x, y)
				to := Mem{Base: GP64()}
				if apart > 1 {
					LEAQ([]Mem{out, out.Idx(stride, 1), out.Idx(stride, 2), out.Idx(fourth, 1)}[set], to.Base)
				}
				for i := range x {
					if apart == 1 {
						VMOVUPS(x[i], at(i))
						continue
					}
					VMOVUPS(x[i], to)
					LEAQ(to.Idx(stride, 4), to.Base)
				}
			}
		}
		advance(rows, s.bytes)
		advance(out, s.bytes)
	})
	leave()
}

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

func (s isa) blend() {
	TEXT("blend"+s.name, NOSPLIT, "func(rows, others, line, ramp *byte)")
	r, rows, others, line, ramp := &registers{isa: s}, pointer("rows", 0), pointer("others", 0), pointer("line", 0), pointer("ramp", 0)
	from, change, share, x, gap := r.one(), r.one(), r.one(), r.one(), r.one()
	VBROADCASTSS(line, from)
	VBROADCASTSS(line.Offset(4), change)
	for part := 0; part < row; part += s.bytes {
		VMOVUPS(ramp.Offset(part), share)
		VFMADD213PS(from, change, share)
		for at := part; at < 2*row; at += row {
			VMOVUPS(rows.Offset(at), x)
			VSUBPS(others.Offset(at), x, gap)
			VFNMADD231PS(gap, share, x)
			VMOVUPS(x, rows.Offset(at))
		}
	}
	leave()
}
