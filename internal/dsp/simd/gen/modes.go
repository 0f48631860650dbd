package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Byte offsets in a simd.Modes or a simd.Resonators.
const (
	hold = vec * iota
	pull
	now
	lag
	byNow
	byLag
	sine
)

// chain is one register's worth of oscillators. Several run side by side, to hide each other's recursion.
type chain struct {
	at                 Mem
	group              int
	now, lag, hold     reg.Register
	pull, byNow, byLag Op
}

// batches are the numbers of groups that fit in the registers, from the most down.
func (s isa) batches() []int {
	if s.bytes == vec {
		return []int{4, 2, 1}
	}
	return []int{2, 1}
}

// chains loads some groups from a list that has one every so many bytes. What finds no register stays in memory.
func (r *registers) chains(list Mem, groups, every int) (chains []chain) {
	for group := range groups {
		base := fetch(list.Offset(every * group))
		for part := 0; part < vec; part += r.bytes {
			load := func(field int) reg.Register {
				to := r.one()
				VMOVUPS(Mem{Base: base, Disp: part + field}, to)
				return to
			}
			at := Mem{Base: base, Disp: part}
			c := chain{at, group, load(now), load(lag), load(hold), at.Offset(pull), at.Offset(byNow), at.Offset(byLag)}
			if r.bytes == vec || groups == 1 {
				c.pull, c.byNow, c.byLag = load(pull), load(byNow), load(byLag)
			}
			chains = append(chains, c)
		}
	}
	return chains
}

func store(chains []chain) {
	for _, c := range chains {
		VMOVUPS(c.now, c.at.Offset(now))
		VMOVUPS(c.lag, c.at.Offset(lag))
	}
}

// addNow adds the chains' outputs to memory.
func addNow(chains []chain, to Mem, sum reg.Register) {
	VADDPS(to, chains[0].now, sum)
	for _, c := range chains[1:] {
		VADDPS(c.now, sum, sum)
	}
	VMOVUPS(sum, to)
}

func (s isa) ring() {
	TEXT("ring"+s.name, NOSPLIT, "func(groups *byte, count int, sides *byte, samples int)")
	list := pointer("groups", 0)
	inBatches(argument("count"), s.batches(), func(groups int) {
		r, sides := &registers{isa: s}, pointer("sides", 0)
		old, left, right := r.one(), r.one(), r.one()
		chains := r.chains(list, groups, 8)
		repeat(argument("samples"), 1, func() {
			VMOVUPS(sides.Offset(frames*vec), right)
			for _, c := range chains {
				VMOVAPS(c.now, old)
				VFMSUB213PS(c.lag, c.hold, c.now)
				VFMADD231PS(c.pull, old, c.lag)
			}
			for _, c := range chains {
				VFMADD231PS(c.byNow, c.now, right)
				VFMADD231PS(c.byLag, c.lag, right)
			}
			addNow(chains, sides, left)
			VMOVUPS(right, sides.Offset(frames*vec))
			advance(sides, vec)
		})
		store(chains)
		advance(list, 8*groups)
	})
	leave()
}

func (s isa) resonate() {
	const driven = 16 // bytes in a simd.Driven
	TEXT("resonate"+s.name, NOSPLIT, "func(groups *byte, count int, in, out *byte, samples int)")
	list := pointer("groups", 0)
	inBatches(argument("count"), s.batches(), func(groups int) {
		r, in, out := &registers{isa: s}, pointer("in", 0), pointer("out", 0)
		x, drive, sum := r.one(), r.one(), r.one()
		chains, inputs := r.chains(list, groups, driven), make([]Mem, groups)
		for group := range inputs {
			lane := fetch(list.Offset(driven*group + 8))
			ANDQ(U8(half/4-1), lane)
			inputs[group] = in.Idx(lane, 4)
		}
		repeat(argument("samples"), 1, func() {
			for i, c := range chains {
				if i == 0 || c.group != chains[i-1].group {
					VBROADCASTSS(inputs[c.group], x)
				}
				VMOVAPS(c.lag, drive)
				VFMSUB231PS(c.byNow, x, drive)
				VFMADD231PS(c.byLag, x, c.lag)
				VFMADD231PS(c.pull, c.now, c.lag)
				VFMADD213PS(drive, c.hold, c.now)
			}
			addNow(chains, out, sum)
			advance(in, half)
			advance(out, vec)
		})
		store(chains)
		advance(list, driven*groups)
	})
	leave()
}

func (s isa) damp() {
	const poleRe, poleIm, rightRe, rightIm = 0, vec, 2 * vec, 3 * vec
	s.kernel("damp", "func(m, free, keep *byte)", func(r *registers, part int) {
		m, free := pointer("m", part), pointer("free", part)
		one, y, re, c, p, x := r.one(), r.one(), r.one(), r.one(), r.many(2), r.one()
		spreadConstant(1, one)
		spreadConstant(0.5, x)
		VMOVUPS(m.Offset(now), y)
		VMOVUPS(m.Offset(hold), re)
		VFMSUB213PS(x, x, re)
		VFMSUB213PS(m.Offset(lag), y, re)
		VDIVPS(m.Offset(sine), re, re)

		VMOVUPS(pointer("keep", part), x)
		VMULPS(free.Offset(poleRe), x, p[0])
		VMULPS(free.Offset(poleIm), x, p[1])
		VMOVUPS(p[1], m.Offset(sine))
		VSUBPS(one, p[0], c)
		VADDPS(c, p[0], x)
		VMOVUPS(x, m.Offset(hold))
		VMULPS(c, c, x)
		VFMADD231PS(p[1], p[1], x)
		VMOVUPS(x, m.Offset(pull))
		VMULPS(c, y, x)
		VFNMADD231PS(p[1], re, x)
		VMOVUPS(x, m.Offset(lag))

		VSUBPS(one, one, x)
		VSUBPS(free.Offset(rightIm), x, x)
		VDIVPS(p[1], x, x)
		VMOVUPS(x, m.Offset(byLag))
		VFNMADD213PS(free.Offset(rightRe), c, x)
		VMOVUPS(x, m.Offset(byNow))
	})
}

// graze waits mostly for its sums across lanes, so it serves both instruction sets.
func graze() {
	const re, im, shapes, speeds, pushes, place, push = 0, vec, 2 * vec, 4 * vec, 6 * vec, 8 * vec, 8*vec + quad
	TEXT("grazeAVX2", NOSPLIT, "func(grazed, turn *byte)")
	g, turn, sums, by, x, y, turned := pointer("grazed", 0), pointer("turn", 0), ymm[:4], ymm[4:6], ymm[6], ymm[7], ymm[8:10]
	for point := range by {
		VBROADCASTSS(g.Offset(push+4*point), by[point])
	}
	for part := 0; part < vec; part += half {
		g, turn := g.Offset(part), turn.Offset(part)
		VMOVUPS(g.Offset(re), x)
		VMOVUPS(g.Offset(im), y)
		for point := range by {
			VFNMADD231PS(g.Offset(pushes+point*vec), by[point], x)
		}
		VMULPS(turn.Offset(re), y, turned[0])
		VMULPS(turn.Offset(im), y, turned[1])
		VFMADD231PS(turn.Offset(im), x, turned[0])
		VFMSUB231PS(turn.Offset(re), x, turned[1])
		VMOVUPS(turned[0], g.Offset(im))
		VMOVUPS(turned[1], g.Offset(re))
		for i, sum := range sums {
			weights := g.Offset([]int{shapes, speeds}[i/2] + i%2*vec)
			if part == 0 {
				VMULPS(weights, turned[i/2], sum)
			} else {
				VFMADD231PS(weights, turned[i/2], sum)
			}
		}
	}
	VHADDPS(sums[1], sums[0], x)
	VHADDPS(sums[3], sums[2], y)
	VHADDPS(y, x, x)
	VEXTRACTF128(U8(1), x, xmm(y))
	VADDPS(xmm(y), xmm(x), xmm(x))
	VMOVUPS(xmm(x), g.Offset(place))
	leave()
}
