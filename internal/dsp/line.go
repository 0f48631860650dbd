package dsp

import "github.com/aliquot-piano/aliquot/internal/dsp/simd"

// Line is a delay line whose past and next block lie in one piece, as the kernels need.
// It slides along a longer buffer, and moves its past back when it meets the end.
type Line[T simd.Half | simd.Quad | simd.Pair | float32] struct {
	buffer    []T
	past, now int
}

// NewLine makes a delay line that keeps the given number of samples.
func NewLine[T simd.Half | simd.Quad | simd.Pair | float32](past int) Line[T] {
	return Line[T]{buffer: simd.Make[T](2*past + 4*simd.Frames), past: past, now: past}
}

// From starts a number of samples ago, and reaches at least one block past the present.
func (l *Line[T]) From(ago int) []T { return l.buffer[l.now-ago:] }

// Advance makes the next samples, at most one block, part of the past.
func (l *Line[T]) Advance(samples int) {
	l.now += samples
	if l.now+simd.Frames > len(l.buffer) {
		copy(l.buffer, l.buffer[l.now-l.past:l.now])
		l.now = l.past
	}
}

// Clear sets the stored samples to zero.
func (l *Line[T]) Clear() {
	l.now = l.past
	clear(l.buffer[:l.past])
}

// Scale multiplies the stored samples by a gain.
func (l *Line[T]) Scale(gain float32) { simd.Scale(simd.Floats(l.buffer[l.now-l.past:l.now]), gain) }
