//go:build linux && cgo

package jack

// #include "client.h"
// #include <stdlib.h>
import "C"

import (
	"errors"
	"fmt"
	"sync"
	"unsafe"
)

// Client is a connection to the server.
type Client struct {
	c       *C.client
	library *C.library
	handle  int

	// requests is held while the server is asked for anything, since JACK 2 would mix up the answers to two threads.
	requests       sync.Mutex
	listens, plays bool // the registry guards these
}

func (c *Client) ask() (done func()) {
	c.requests.Lock()
	return c.requests.Unlock
}

// answers reports whether the server still responds. It detects a shutdown before JACK announces it.
func (c *Client) answers() bool {
	defer c.ask()()
	return bool(C.client_answers(c.c))
}

// Down reports that the server has gone.
func (c *Client) Down() bool { return bool(C.client_down(c.c)) }

// PipeWire says that the server is PipeWire.
func (c *Client) PipeWire() bool { return bool(c.library.pipewire) }

// Rate is the server's sample rate.
func (c *Client) Rate() int { return int(C.client_rate(c.c)) }

// Buffer is the frames in the server's cycle.
func (c *Client) Buffer() int { return int(C.client_buffer(c.c)) }

// SetBuffer changes the server's buffer size, for every client.
func (c *Client) SetBuffer(frames int) {
	defer c.ask()()
	C.client_set_buffer(c.c, C.uint32_t(frames))
}

// Declare tells the server how many frames, beyond one buffer, the sound comes after its MIDI.
func (c *Client) Declare(frames int) {
	defer c.ask()()
	C.client_declare(c.c, C.uint32_t(frames))
}

// PlaybackLatency is the frames from the outputs to the speaker.
func (c *Client) PlaybackLatency() int { return int(C.client_playback_latency(c.c)) }

// MIDIOutputs lists the MIDI output ports of all clients.
func (c *Client) MIDIOutputs() []Port { return c.ports(C.JACK_DEFAULT_MIDI_TYPE, C.JackPortIsOutput) }

// AudioInputs lists those of all clients. PipeWire puts its default device's first.
func (c *Client) AudioInputs() []Port { return c.ports(C.JACK_DEFAULT_AUDIO_TYPE, C.JackPortIsInput) }

func (c *Client) ports(kind string, flags C.ulong) (ports []Port) {
	for _, name := range c.takeNames(withC(kind, func(kind *C.char) **C.char { return C.client_ports(c.c, kind, flags) })) {
		if port, ok := c.Find(name); ok {
			aliases := withC(name, func(name *C.char) *C.char { return C.client_aliases(c.c, name) })
			port.Alias = C.GoString(aliases)
			ports = append(ports, port)
			C.free(unsafe.Pointer(aliases))
		}
	}
	return ports
}

// Find looks up a port by its name. It does not fill in the alias.
func (c *Client) Find(name string) (Port, bool) {
	flags := withC(name, func(name *C.char) C.int { return C.client_flags(c.c, name) })
	return Port{Name: name, Physical: flags >= 0 && flags&C.JackPortIsPhysical != 0}, flags >= 0
}

// AddInput gives a slot its MIDI input, unless it has one, and returns the input's full name.
func (c *Client) AddInput(slot int, name string) (string, error) { return c.addPort(slot, name, "") }

func (c *Client) addPort(slot int, name, alias string) (string, error) {
	defer c.ask()()
	full := withC(name, func(name *C.char) *C.char {
		return withC(alias, func(alias *C.char) *C.char { return C.client_add_port(c.c, C.int(slot), name, alias) })
	})
	if full == nil {
		return "", fmt.Errorf("JACK refused the port %s", name)
	}
	return C.GoString(full), nil
}

// Connect connects or disconnects two ports.
func (c *Client) Connect(from, to string, joined bool) error {
	defer c.ask()()
	if !withC(from, func(from *C.char) bool {
		return withC(to, func(to *C.char) bool { return bool(C.client_connect(c.c, from, to, C.bool(joined))) })
	}) {
		return errors.New("JACK refused the connection")
	}
	return nil
}

// Peers lists the ports that are connected to the given port.
func (c *Client) Peers(port string) []string {
	return c.takeNames(withC(port, func(port *C.char) **C.char { return C.client_peers(c.c, port) }))
}

// takeNames copies and frees a list from JACK.
func (c *Client) takeNames(list **C.char) (names []string) {
	if list == nil {
		return nil
	}
	defer C.client_free_names(c.c, list)
	for at := list; *at != nil; at = (**C.char)(unsafe.Add(unsafe.Pointer(at), unsafe.Sizeof(*at))) {
		names = append(names, C.GoString(*at))
	}
	return names
}
