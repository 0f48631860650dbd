// Package audio calls a Callback from a sound card, from JACK, or from a clock of its own.
// Nothing here is for the callback itself.
package audio

import (
	"errors"
	"fmt"
	"strings"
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
}

// Info describes an open output.
type Info struct {
	Name         string
	Rate, Buffer int
	// Latency is from the start of a callback to the sound of its first frame.
	Latency    time.Duration
	JACK, Null bool
}

// Stream is an open output.
type Stream interface {
	Info() Info
	// Start begins the calls of the callback.
	Start(callback Callback) error
	// Check returns an error if the output has gone, or is no longer as Info says.
	Check() error
	// Frame is the start of the present buffer by JACK's clock. It is for the callback.
	Frame() (frame uint32, ok bool)
	// Close returns when the callback will not be called again.
	Close()
}

// Open opens an output. Only one may be open at a time.
func Open(r Request) (Stream, error) {
	if r.Buffer != 0 && (r.Buffer < MinBuffer || r.Buffer > MaxBuffer) {
		return nil, fmt.Errorf("a buffer of %d frames is out of range; choose from %d to %d", r.Buffer, MinBuffer, MaxBuffer)
	}
	if strings.EqualFold(r.Device, "null") {
		return newNull(r), nil
	}
	return openPortAudio(r)
}

// Device is an output that can be opened.
type Device struct {
	Name      string  `json:"name"`
	API       string  `json:"api"`
	Rate      int     `json:"rate"`
	LatencyMS float64 `json:"latency_ms"`
	Default   bool    `json:"default"`
}

// Duration is the length of some frames.
func Duration(frames, rate int) time.Duration {
	return time.Duration(float64(frames) / float64(rate) * float64(time.Second))
}
