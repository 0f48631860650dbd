// Package simd holds the inner loops of the piano, each as plain Go and as assembly.
// The Go loop is the definition; tests hold the assembly to it.
//
// Every kernel is safe in the callback. Make and Use are not.
package simd

import "unsafe"

//go:generate go run ./gen -out kernels_amd64.s -pkg simd
//go:generate go run ./gen/neon kernels_arm64.s

const (
	// Lanes is the number of signals that a kernel advances side by side.
	Lanes = 16
	// Frames is the number of samples that the engine renders at a time.
	Frames = 32

	vecBytes = 4 * Lanes
)

// Vec is one sample of each lane.
type Vec [Lanes]float32

// Half is one sample of half as many lanes.
type Half [Lanes / 2]float32

// Pair is one sample of left and right.
type Pair [2]float32

// Block is Frames samples of each lane.
type Block [Frames]Vec

// Row is Frames samples of one signal.
type Row [Frames]float32

// Floats views vectors or rows as the numbers that they hold.
func Floats[T Vec | Half | Pair | Row | Quad | Complex | float32](s []T) []float32 {
	var one T
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(one)/4))
}

// Make allocates n values that start on a cache line, so that no vector straddles two.
// T must hold no pointers: the collector does not look inside.
func Make[T any](n int) []T {
	if n == 0 {
		return nil
	}
	var one T
	raw := make([]byte, n*int(unsafe.Sizeof(one))+vecBytes)
	skip := -uintptr(unsafe.Pointer(&raw[0])) % vecBytes
	return unsafe.Slice((*T)(unsafe.Pointer(&raw[skip])), n)
}

// New is Make for one value.
func New[T any]() *T { return &Make[T](1)[0] }

// Vecs views rows or numbers as vectors.
func Vecs[T Row | float32](s []T) []Vec {
	return unsafe.Slice((*Vec)(unsafe.Pointer(unsafe.SliceData(s))), len(Floats(s))/Lanes)
}

// Scale multiplies numbers in place.
func Scale(values []float32, gain float32) {
	for i := range values {
		values[i] *= gain
	}
}
