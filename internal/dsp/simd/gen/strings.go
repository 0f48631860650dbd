package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Byte offsets in a simd.Pack.
const (
	gain     = 0
	gainStep = vec
	coupling = 2 * vec
	tap      = 3 * vec
	side     = 4 * vec
	bridge   = 5 * vec
	loop     = bridge + 2*section
)

// gather loads one quad from each address into x.
func (s isa) gather(from []Mem, x reg.Register) {
	VMOVUPS(from[0], low(x))
	for key, at := range from[1:] {
		if s.bytes == vec {
			VINSERTF32X4(U8(key+1), at, x, x)
		} else {
			VINSERTF128(U8(key+1), at, x, x)
		}
	}
}

func (s isa) scatter(x reg.Register, to []Mem) {
	VMOVUPS(low(x), to[0])
	for key, at := range to[1:] {
		if s.bytes == vec {
			VEXTRACTF32X4(U8(key+1), x, at)
		} else {
			VEXTRACTF128(U8(key+1), x, at)
		}
	}
}

// sumQuads leaves the sum of each quad in all of its lanes.
func sumQuads(x, scratch reg.Register) {
	for _, swap := range []uint8{0xB1, 0x4E} {
		VPERMILPS(U8(swap), x, scratch)
		VADDPS(scratch, x, x)
	}
}

// strings takes four samples through each section in turn, so a state is loaded once for four.
func (s isa) strings() {
	const signature = "func(p *byte, sections int, ends, out *byte, samples int)"
	s.kernel("strings", signature, func(r *registers, part int) {
		p, ends, out := pointer("p", part), pointer("ends", part/quad*slice), pointer("out", part)
		var read, write []Mem
		for key := range s.bytes / quad {
			read = append(read, Mem{Base: fetch(ends.Offset(key * slice))})
			write = append(write, Mem{Base: fetch(ends.Offset((4 + key) * slice))})
		}
		sample := func(lines []Mem, t int) (at []Mem) {
			for _, line := range lines {
				at = append(at, line.Offset(t*quad))
			}
			return at
		}
		waves, y, sum, yield, scratch, level := r.many(4), r.one(), r.one(), r.one(), r.one(), r.one()
		inLoop := filter{Mem{Base: GP64()}, r.one(), r.one()}
		bridges := [2]filter{{p.Offset(bridge), r.one(), r.one()}, {p.Offset(bridge + section), r.one(), r.one()}}
		VMOVUPS(p.Offset(gain), level)
		bridges[0].load()
		bridges[1].load()
		repeat(argument("samples"), 4, func() {
			for t, x := range waves {
				s.gather(sample(read, t), x)
			}
			LEAQ(p.Offset(loop), inLoop.at.Base)
			repeat(argument("sections"), 1, func() {
				inLoop.load()
				for _, x := range waves {
					inLoop.step(x, y, scratch)
					VMOVAPS(y, x)
				}
				inLoop.store()
				advance(inLoop.at, section)
			})
			for t, x := range waves {
				VADDPS(p.Offset(gainStep), level, level)
				VMULPS(level, x, x)
				VMULPS(p.Offset(coupling), x, sum)
				sumQuads(sum, scratch)
				VMOVUPS(out.Offset(t*vec), y)
				VFMADD231PS(p.Offset(tap), sum, y)
				VPERMILPS(U8(0xFF), x, scratch)
				VFMADD231PS(p.Offset(side), scratch, y)
				VMOVUPS(y, out.Offset(t*vec))
				bridges[0].step(sum, yield, scratch)
				bridges[1].step(sum, y, scratch)
				VADDPS(y, yield, yield)
				sumQuads(yield, scratch)
				VFNMADD231PS(p.Offset(coupling), yield, x)
				s.scatter(x, sample(write, t))
			}
			for key := range read {
				advance(read[key], 4*quad)
				advance(write[key], 4*quad)
			}
			advance(out, 4*vec)
		})
		VMOVUPS(level, p.Offset(gain))
		bridges[0].store()
		bridges[1].store()
	})
}

// collide runs along the delay line: a register holds successive samples of one key.
func (s isa) collide() {
	TEXT("collide"+s.name, NOSPLIT, "func(edges, o, ramp *byte, samples int)")
	r := &registers{isa: s}
	edges, obstacle, ramp := pointer("edges", 0), pointer("o", 0), pointer("ramp", 0)
	var waves [4]Mem
	for i := range waves {
		waves[i] = Mem{Base: fetch(edges.Offset(i * slice))}
	}
	values, steps := r.many(2), r.many(2)
	for i := range values {
		VBROADCASTSS(obstacle.Offset(8*i), values[i])
		VBROADCASTSS(obstacle.Offset(8*i+4), steps[i])
		VFMADD231PS(ramp, steps[i], values[i])
		for samples := 1; samples < s.bytes/quad; samples *= 2 {
			VADDPS(steps[i], steps[i], steps[i])
		}
	}
	height, grip := values[0], values[1]
	away, towards, over, zero := r.one(), r.one(), r.one(), r.one()
	VXORPS(zero, zero, zero)
	repeat(argument("samples"), s.bytes/quad, func() {
		for edge := 0; edge < len(waves); edge += 2 {
			VMOVUPS(waves[edge], away)
			VMOVUPS(waves[edge+1], towards)
			VSUBPS(towards, away, over)
			VSUBPS(height, over, over)
			VMAXPS(zero, over, over)
			VFNMADD231PS(grip, over, away)
			VFMADD231PS(grip, over, towards)
			VMOVUPS(away, waves[edge])
			VMOVUPS(towards, waves[edge+1])
		}
		for _, wave := range waves {
			advance(wave, s.bytes)
		}
		for i := range values {
			VADDPS(steps[i], values[i], values[i])
		}
	})
	leave()
}

// low is the first quad of a register.
func low(x reg.Register) reg.Register { return ymm[x.ID().Index()].AsX() }
