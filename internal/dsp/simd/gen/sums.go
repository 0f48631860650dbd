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

// bases point at each four of some rows. The zero fourRows is rows that are all in one place.
func (f fourRows) bases(first reg.Register, rows int) []reg.Register {
	if rows == 4 || f.stride == nil {
		return []reg.Register{first}
	}
	second := GP64()
	LEAQ(Mem{Base: first, Index: f.stride, Scale: 8}, second)
	LEAQ(Mem{Base: second, Index: f.stride, Scale: 8}, second)
	return []reg.Register{first, second}
}

func (f fourRows) at(bases []reg.Register, row int) Mem {
	if f.stride == nil {
		return Mem{Base: bases[0]}
	}
	m := Mem{Base: bases[row/4]}
	return [...]Mem{m, m.Idx(f.stride, 4), m.Idx(f.stride, 8), m.Idx(f.triple, 4)}[row%4]
}

// skip moves a pointer on by a number of floats, times a factor of 2^shift.
func skip(ptr Op, floats Mem, shift int) {
	bytes := fetch(floats)
	SHLQ(U8(2+shift), bytes)
	ADDQ(bytes, ptr)
}

// sharing is what all the rows of a product have in common. Loading that once leaves room for
// twice as many sums, which hides the time that each multiply-add takes.
type sharing string

const (
	nothing sharing = "product"
	inputs  sharing = "productOfOneInput"
	weights sharing = "productOfOneFilter"
)

// products takes vectors of some bytes.
func (s isa) products(bytes int) {
	for _, shared := range []sharing{nothing, inputs, weights} {
		s.product(shared, bytes)
	}
}

func (s isa) product(shared sharing, bytes int) {
	TEXT(string(shared)+s.name, NOSPLIT, "func(p, out, weights, in *byte)")
	r, parts, step := &registers{isa: s}, bytes/s.bytes, 4
	if shared != nothing {
		step = 8 / parts
	}
	p, out := pointer("p", 0), argument("out")
	firstWeight, firstIn := AllocLocal(8), AllocLocal(8)
	MOVQ(argument("weights"), firstWeight)
	MOVQ(argument("in"), firstIn)
	var weightRows, inRows fourRows
	if shared != weights {
		weightRows = newFourRows(p.Offset(weightRow))
	}
	if shared != inputs {
		inRows = newFourRows(p.Offset(inRow))
	}
	sums, weight, x := r.many(step*parts), r.one(), r.many(parts)
	eachOut := func(do func(sum reg.Register, at Mem)) {
		outRows := newFourRows(p.Offset(outRow))
		bases := outRows.bases(out, step)
		for i, sum := range sums {
			do(sum, outRows.at(bases, i/parts).Offset(i%parts*s.bytes))
		}
	}
	repeat(fetch(p.Offset(rows)), step, func() {
		for _, sum := range sums {
			VXORPS(sum, sum, sum)
		}
		w, in := weightRows.bases(fetch(firstWeight), step), inRows.bases(fetch(firstIn), step)
		weightStep, inStep := fetch(p.Offset(weightTerm)), fetch(p.Offset(inTerm))
		repeat(fetch(p.Offset(terms)), 1, func() {
			for i, sum := range sums {
				var from Op = inRows.at(in, i/parts).Offset(i % parts * s.bytes)
				if shared == inputs {
					if i < parts {
						VMOVUPS(from, x[i])
					}
					from = x[i%parts]
				}
				if i == 0 || i%parts == 0 && shared != weights {
					VBROADCASTSS(weightRows.at(w, i/parts), weight)
				}
				VFMADD231PS(from, weight, sum)
			}
			for _, base := range w {
				LEAQ(Mem{Base: base, Index: weightStep, Scale: 4}, base)
			}
			for _, base := range in {
				LEAQ(Mem{Base: base, Index: inStep, Scale: 4}, base)
			}
		})
		CMPB(p.Offset(add), U8(0))
		JE(LabelRef("store"))
		eachOut(func(sum reg.Register, at Mem) { VADDPS(at, sum, sum) })
		Label("store")
		eachOut(func(sum reg.Register, at Mem) { VMOVUPS(sum, at) })
		skip(out, p.Offset(outRow), 1+step/4)
		skip(firstWeight, p.Offset(weightRow), 1+step/4)
		skip(firstIn, p.Offset(inRow), 1+step/4)
	})
	leave()
}

// spin does nothing but multiply-adds that do not wait for each other.
func (s isa) spin() {
	TEXT("spin"+s.name, NOSPLIT, "func(rounds int)")
	sums := (&registers{isa: s}).many(13)
	for _, sum := range sums {
		VXORPS(sum, sum, sum)
	}
	repeat(argument("rounds"), 1, func() {
		for i := range 12 * vec / s.bytes {
			VFMADD231PS(sums[12], sums[12], sums[i%12])
		}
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
