package dsp

import "sync/atomic"

// Ring is a queue of fixed size that passes values from one goroutine to one other, without locks.
type Ring[T any] struct {
	values        []T
	read, written atomic.Uint64
}

// NewRing makes a ring.
func NewRing[T any](size int) *Ring[T] { return &Ring[T]{values: make([]T, size)} }

// Free is how many values can be written now.
func (r *Ring[T]) Free() int { return len(r.values) - int(r.written.Load()-r.read.Load()) }

// Write adds all of the values, or none if there is no room.
func (r *Ring[T]) Write(values ...T) bool {
	if len(values) > r.Free() {
		return false
	}
	first := copy(r.values[r.written.Load()%uint64(len(r.values)):], values)
	copy(r.values, values[first:])
	r.written.Add(uint64(len(values)))
	return true
}

// Read takes as many values as there are and as fit, and returns them.
func (r *Ring[T]) Read(into []T) []T {
	into = into[:min(len(into), len(r.values)-r.Free())]
	first := copy(into, r.values[r.read.Load()%uint64(len(r.values)):])
	copy(into[first:], r.values)
	r.read.Add(uint64(len(into)))
	return into
}
