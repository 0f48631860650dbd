// Package bridge runs audio in another process, in step with the callback. One block at a time goes through shared
// memory, and all else through the child's standard input and output, whose end ends it. Aliquot is the caller of a
// hosted plug-in, and the worker of its own plug-in's shell. Only the methods that say so are for the callback.
package bridge

import "sync/atomic"

// These are the limits of one block.
const (
	MostFrames  = 2048
	MostEvents  = 2048
	MostChanges = 256
)

// These are the bits of Block.Flags.
const (
	Offline = 1 << iota
	Rolling
	Reset
	Lost
)

// Event is up to three bytes of MIDI. A system exclusive message goes on in the events that follow.
type Event struct {
	Frame                      uint32
	Size, Status, Data1, Data2 byte
}

// Change is a parameter's new value.
type Change struct {
	Index uint32
	Value float32
}

// Block is bridge_block of layout.h, which says what its fields mean.
type Block struct {
	_ [8]uint32

	Frames, EventCount, ChangeCount, Stale, Flags uint32
	Busy                                          atomic.Uint32
	Latency                                       int32
	Load, Sustain, Sostenuto, Soft                float32
	Memory                                        [16][8]byte
	Audio                                         [2][MostFrames]float32

	Events  [MostEvents]Event
	Changes [MostChanges]Change
}
