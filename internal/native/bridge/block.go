// Package bridge runs audio in another process, in step with the callback. One block at a time goes through shared
// memory, and all else through the child's standard input and output, whose end ends it. Aliquot is the caller of a
// hosted plug-in, and the worker of its own plug-in's shell. Only the methods that say so are for the callback.
package bridge

// The most that one block holds.
const (
	MostFrames  = 2048
	MostEvents  = 2048
	MostChanges = 256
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

// Block is bridge_block of layout.h.
type Block struct {
	_ [8]uint32

	// The request.
	Frames, EventCount, ChangeCount, Offline uint32
	// The answer.
	Latency                  int32
	Sustain, Sostenuto, Soft float32
	Audio                    [2][MostFrames]float32

	Events  [MostEvents]Event
	Changes [MostChanges]Change
}
