// Package jack is a client of a JACK server, or of PipeWire's stand-in for one. Sound and MIDI share one client,
// and so one wake-up a period. Only Wake is for the callback.
package jack

import "errors"

const (
	// Name is the name of our JACK client.
	Name = "Aliquot"
	// Slots is the number of MIDI inputs that a client can have.
	Slots = 33
)

// ErrNoServer is the error of joining when nothing answers.
var ErrNoServer = errors.New("no JACK server is running; start one, or on PipeWire install its JACK library (pipewire-jack)")

// Receiver takes a MIDI message on JACK's thread. It lies offset frames into the cycle that
// started at the frame start. The data is good only during the call.
type Receiver func(slot int, data []byte, start, offset uint32)

// Cycle is one period of sound to fill.
type Cycle struct {
	Left, Right []float32
	Start       uint32
	// Skipped frames of silence have been played since the last call.
	Skipped int
	Xrun    bool
}

// Player fills a cycle on JACK's thread. It returns the frames for which it need not be called again, unless Wake is.
type Player func(Cycle) (idleFrames int)

// Port belongs to some client.
type Port struct {
	Name, Alias string
	Physical    bool
}
