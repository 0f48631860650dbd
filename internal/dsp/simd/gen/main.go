// Gen writes the amd64 kernels of package simd. Each is described once, for any vector width.
package main

import (
	"math"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	vec     = 64 // bytes in a simd.Vec
	half    = 32 // bytes in a simd.Half
	quad    = 16 // bytes in a simd.Quad
	slice   = 24 // bytes in a slice header
	frames  = 32
	section = 7 * vec
)

// isa is an instruction set. Where its registers are narrower than a Vec, a kernel runs once
// for each part of the lanes.
type isa struct {
	name  string
	bytes int
}

func main() {
	for _, set := range []isa{{"AVX2", 32}, {"AVX512", 64}} {
		set.cascade()
		set.products(vec)
		set.spin()
		set.resonate()
		set.strings()
		set.collide()
		set.peak()
		set.interpolate()
		set.pan()
		set.blend()
		set.ring()
		set.damp()
		set.weigh()
		set.multiply()
		set.dot()
		set.rowProduct("rowProduct", nothing)
		set.rowProduct("rowProductOfOneInput", inputs)
		set.hadamard()
	}
	isa{"Half", half}.products(half)
	graze()
	recur()
	fold()
	foldStereo()
	smooth()
	floatMode()
	Generate()
}

// registers hands out vector registers: 16 of them, or 32 with AVX-512.
type registers struct {
	isa
	used int
}

var ymm = []reg.VecPhysical{
	reg.Y0, reg.Y1, reg.Y2, reg.Y3, reg.Y4, reg.Y5, reg.Y6, reg.Y7,
	reg.Y8, reg.Y9, reg.Y10, reg.Y11, reg.Y12, reg.Y13, reg.Y14, reg.Y15,
}

var upper = []reg.VecPhysical{
	reg.Z16, reg.Z17, reg.Z18, reg.Z19, reg.Z20, reg.Z21, reg.Z22, reg.Z23,
	reg.Z24, reg.Z25, reg.Z26, reg.Z27, reg.Z28, reg.Z29, reg.Z30, reg.Z31,
}

func (r *registers) one() reg.Register {
	r.used++
	if r.bytes == vec {
		return slices.Concat(ymm, upper)[r.used-1].AsZ()
	}
	return ymm[r.used-1]
}

func (r *registers) many(n int) []reg.Register {
	list := make([]reg.Register, n)
	for i := range list {
		list[i] = r.one()
	}
	return list
}

// kernel declares a function and emits body once for each part of the lanes.
func (s isa) kernel(name, signature string, body func(r *registers, part int)) {
	TEXT(name+s.name, NOSPLIT, signature)
	for part := 0; part < vec; part += s.bytes {
		body(&registers{isa: s}, part)
	}
	leave()
}

func leave() {
	VZEROUPPER()
	RET()
}

// argument loads an argument into a register of its own.
func argument(name string) reg.Register { return Load(Param(name), GP64()) }

// pointer loads a pointer argument, moved on by some bytes.
func pointer(name string, bytes int) Mem { return Mem{Base: argument(name), Disp: bytes} }

func fetch(from Op) reg.Register {
	to := GP64()
	MOVQ(from, to)
	return to
}

func advance(m Mem, bytes int) { ADDQ(U32(bytes), m.Base) }

var labels int

func newLabel() string {
	labels++
	return "loop" + string(rune('a'+labels/26)) + string(rune('a'+labels%26))
}

// repeat emits body in a loop that takes step from count until none is left.
func repeat(count reg.Register, step int, body func()) {
	name := newLabel()
	Label(name)
	body()
	SUBQ(U8(step), count)
	JG(LabelRef(name))
}

// inBatches uses up a count in batches of each size in turn. The last size is 1.
func inBatches(count reg.Register, sizes []int, body func(size int)) {
	for _, size := range sizes {
		again, done := newLabel(), newLabel()
		Label(again)
		CMPQ(count, U8(size))
		JL(LabelRef(done))
		body(size)
		SUBQ(U8(size), count)
		JMP(LabelRef(again))
		Label(done)
	}
}

// spreadConstant puts a number in every lane.
func spreadConstant(value float32, to reg.Register) {
	spreadBits(fetch(U32(math.Float32bits(value))), to)
}

// spreadBits does so with the low half of a general register.
func spreadBits(from, to reg.Register) {
	VMOVQ(from, xmm(to))
	VBROADCASTSS(xmm(to), to)
}

func xmm(r reg.Register) reg.Register     { return r.(reg.Vec).AsX() }
func lowHalf(r reg.Register) reg.Register { return r.(reg.Vec).AsY() }

func floatMode() {
	TEXT("swapFloatMode", NOSPLIT, "func(keep, set uint32) (before uint32)")
	word, mode := AllocLocal(8), GP32()
	STMXCSR(word)
	MOVL(word, mode)
	Store(mode, Return("before"))
	ANDL(Load(Param("keep"), GP32()), mode)
	ORL(Load(Param("set"), GP32()), mode)
	MOVL(mode, word)
	LDMXCSR(word)
	RET()
}
