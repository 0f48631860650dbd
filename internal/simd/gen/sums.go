package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Byte offsets in a simd.Product.
const (
	rows = 8 * iota
	terms
	outRow
	weightRow
	weightTerm
	inRow
	inTerm
	add
)

// fourRows addresses four rows of floats that lie a stride apart.
type fourRows struct{ stride, triple reg.Register }

func newFourRows(stride Mem) fourRows {
	f := fourRows{fetch(stride), GP64()}
	LEAQ(Mem{Base: f.stride, Index: f.stride, Scale: 2}, f.triple)
	return f
}

func (f fourRows) at(first reg.Register, row int) Mem {
	m := Mem{Base: first}
	return [...]Mem{m, m.Idx(f.stride, 4), m.Idx(f.stride, 8), m.Idx(f.triple, 4)}[row]
}

// skip moves a pointer on by a number of floats, times a factor of 2^shift.
func skip(ptr Op, floats Mem, shift int) {
	bytes := fetch(floats)
	SHLQ(U8(2+shift), bytes)
	ADDQ(bytes, ptr)
}

func (s isa) product() {
	TEXT("product"+s.name, NOSPLIT, "func(p, out, weights, in *byte)")
	r, parts := &registers{isa: s}, vec/s.bytes
	p, out := pointer("p", 0), argument("out")
	weights, in := AllocLocal(8), AllocLocal(8)
	MOVQ(argument("weights"), weights)
	MOVQ(argument("in"), in)
	weightRows, inRows := newFourRows(p.Offset(weightRow)), newFourRows(p.Offset(inRow))
	sums, weight := r.many(4*parts), r.one()
	eachOut := func(do func(sum reg.Register, at Mem)) {
		outRows := newFourRows(p.Offset(outRow))
		for i, sum := range sums {
			do(sum, outRows.at(out, i/parts).Offset(i%parts*s.bytes))
		}
	}
	repeat(fetch(p.Offset(rows)), 4, func() {
		for _, sum := range sums {
			VXORPS(sum, sum, sum)
		}
		w, x := fetch(weights), fetch(in)
		weightStep, inStep := fetch(p.Offset(weightTerm)), fetch(p.Offset(inTerm))
		repeat(fetch(p.Offset(terms)), 1, func() {
			for i, sum := range sums {
				if i%parts == 0 {
					VBROADCASTSS(weightRows.at(w, i/parts), weight)
				}
				VFMADD231PS(inRows.at(x, i/parts).Offset(i%parts*s.bytes), weight, sum)
			}
			LEAQ(Mem{Base: w, Index: weightStep, Scale: 4}, w)
			LEAQ(Mem{Base: x, Index: inStep, Scale: 4}, x)
		})
		CMPB(p.Offset(add), U8(0))
		JE(LabelRef("store"))
		eachOut(func(sum reg.Register, at Mem) { VADDPS(at, sum, sum) })
		Label("store")
		eachOut(func(sum reg.Register, at Mem) { VMOVUPS(sum, at) })
		skip(out, p.Offset(outRow), 2)
		skip(weights, p.Offset(weightRow), 2)
		skip(in, p.Offset(inRow), 2)
	})
	leave()
}

func (s isa) peak() {
	s.kernel("peak", "func(peak, in *byte, samples int)", func(r *registers, part int) {
		peak, in := pointer("peak", part), pointer("in", part)
		high, low, x := r.one(), r.one(), r.one()
		VMOVUPS(peak, high)
		VXORPS(low, low, low)
		repeat(argument("samples"), 1, func() {
			VMOVUPS(in, x)
			VMAXPS(high, x, high)
			VMINPS(low, x, low)
			advance(in, vec)
		})
		VXORPS(x, x, x)
		VSUBPS(low, x, low)
		VMAXPS(low, high, high)
		VMOVUPS(high, peak)
	})
}
