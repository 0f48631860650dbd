// Package audio calls a Callback from a sound card through PortAudio, from JACK, or from a clock of its own.
// Nothing here is for the callback itself.
package audio

import (
	"errors"
	"time"
)

const (
	// DefaultBuffer is the frames in a buffer where the device does not decide.
	DefaultBuffer = 128
	// MinBuffer and MaxBuffer limit the frames that may be asked for.
	MinBuffer, MaxBuffer = 16, 8192

	defaultRate = 48000
)

// ErrNoDevice is the error of Open on a machine with no output.
var ErrNoDevice = errors.New("no sound card found")

// Callback fills a buffer. Underflow says that the device ran dry before it.
type Callback func(left, right []float32, underflow bool)

// Request names an output. Zero values leave the choice to the device.
type Request struct {
	Device       string // part of a name, "jack" or "null"
	Rate, Buffer int
	// Exclusive takes the device from Windows' mixer. Other systems pass it over.
	Exclusive bool
}

// Info describes an open output.
type Info struct {
	Name         string
	Rate, Buffer int
	// Latency is from the start of a callback to the sound of its first frame.
	Latency    time.Duration
	JACK, Null bool
	// Ragged says that a call may be for any number of frames, and Offline that nobody waits for it.
	Ragged, Offline bool
	// PipeWire says that the output leads there through PortAudio.
	PipeWire bool
}

// Stream is an open output.
type Stream interface {
	// Info may give another name, buffer and latency after each Check.
	Info() Info
	// Start begins the calls of the callback.
	Start(callback Callback) error
	// Check returns an error if the output has gone, or has changed its rate. It is called a few times a second.
	Check() error
	// Frame is the start of the present buffer by the clock of JACK's MIDI. It is for the callback.
	Frame() (frame uint32, ok bool)
	// Close returns when the callback will not be called again.
	Close()
}

// Graph is a stream that is one client among others. It may be left uncalled while it is silent.
type Graph interface {
	// Declare tells the others how many frames, beyond one buffer, the sound comes after its MIDI.
	Declare(frames int)
	// Bypass lets the stream play some frames of silence by itself after this buffer, unless a MIDI queue gets a
	// message. Bypassed is how many it played before this buffer. Both are for the callback.
	Bypass(frames int)
	Bypassed() int
}

// Duration is the length of some frames.
func Duration(frames, rate int) time.Duration {
	return time.Duration(float64(frames) / float64(rate) * float64(time.Second))
}
