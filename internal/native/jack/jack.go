// Package jack is a thin client of a JACK server, or of PipeWire's stand-in for one: its MIDI
// inputs and its clock. Only Client.CycleFrame is safe in the callback.
package jack

import "errors"

// Slots is the number of MIDI inputs that a client can have.
const Slots = 33

// ErrNoServer is the error of Open when nothing answers.
var ErrNoServer = errors.New("no JACK server is running; start one, or run under pw-jack")

// Receiver takes a MIDI message on JACK's thread. It lies offset frames into the cycle that
// started at the frame start. The data is good only during the call.
type Receiver func(slot int, data []byte, start, offset uint32)

// Port is a MIDI output of some client.
type Port struct {
	Name, Alias string
	Physical    bool
}
