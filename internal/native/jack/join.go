//go:build linux && cgo

package jack

/*
#cgo CFLAGS: -D_GNU_SOURCE
#cgo LDFLAGS: -ldl
#include "client.h"
#include <stdlib.h>
*/
import "C"

import (
	"errors"
	"path/filepath"
	"slices"
	"sync"
	"unsafe"

	"github.com/aliquot-piano/aliquot/internal/native/cstderr"
	"github.com/aliquot-piano/aliquot/internal/native/pipewire"
)

// registry guards the coming and going of clients, which share state in JACK's library.
var registry struct {
	sync.Mutex
	clients []*Client
	// joined is the library that was last played through. A server that has gone is waited for, and no other takes its place.
	joined *C.library
}

func withC[T bool | *C.char | **C.char | C.int | *C.library | *C.client](s string, use func(*C.char) T) T {
	c := C.CString(s)
	defer C.free(unsafe.Pointer(c))
	return use(c)
}

func load(path string) *C.library {
	return withC(path, func(c *C.char) *C.library { return C.library_load(c) })
}

// The system's library is PipeWire's under pw-jack, and on some systems always.
var (
	systemLibrary   = sync.OnceValue(func() *C.library { return load("libjack.so.0") })
	pipewireLibrary = sync.OnceValue(func() *C.library {
		for _, folder := range []string{"/usr/lib/*", "/usr/lib64", "/usr/lib", "/usr/local/lib/*", "/usr/local/lib*"} {
			paths, _ := filepath.Glob(folder + "/pipewire-0.3/jack/libjack.so.0")
			for _, path := range paths {
				library := load(path)
				if library != nil {
					return library
				}
			}
		}
		return nil
	})
)

// connect prefers a JACK server to PipeWire, since whoever runs both has started JACK on purpose.
func connect(name string, handle int) (*Client, error) {
	// JACK 2 frees all clients, under their owners, when one is opened after their server has gone.
	if slices.ContainsFunc(registry.clients, func(c *Client) bool { return !c.answers() }) {
		return nil, ErrNoServer
	}
	libraries := []*C.library{registry.joined}
	if registry.joined == nil {
		libraries[0] = systemLibrary()
		if pipewire.Running() {
			libraries = append(libraries, pipewireLibrary())
		}
	}
	for _, library := range libraries {
		if library == nil {
			continue
		}
		if library.pipewire && handle != 0 {
			defer pipewire.AskAsJACK()()
		}
		c := withC(name, func(c *C.char) *C.client { return C.client_open(library, c, C.uintptr_t(handle)) })
		if c != nil {
			return &Client{c: c, handle: handle, library: library}, nil
		}
	}
	return nil, ErrNoServer
}

// join returns an open client whose MIDI or audio side is free, or opens a new client.
func join(free func(*Client) bool) (*Client, error) {
	for _, c := range registry.clients {
		if free(c) && !c.Down() {
			return c, nil
		}
	}
	for handle := 1; handle < len(parts); handle++ {
		if !slices.ContainsFunc(registry.clients, func(c *Client) bool { return c.handle == handle }) {
			c, err := connect(Name, handle)
			if err == nil {
				registry.clients = append(registry.clients, c)
				registry.joined = c.library
			}
			return c, err
		}
	}
	return nil, errors.New("there are too many JACK clients in this program")
}

func lockRegistry() (leave func()) {
	registry.Lock()
	restore := cstderr.Hide()
	return func() {
		restore()
		registry.Unlock()
	}
}

// Listen joins the server for MIDI, until StopListening.
func Listen(receiver Receiver) (*Client, error) {
	defer lockRegistry()()
	c, err := join(func(c *Client) bool { return !c.listens })
	if err == nil {
		c.listens = true
		parts[c.handle].receiver.Store(&receiver)
	}
	return c, err
}

// StopListening removes the MIDI inputs.
func (c *Client) StopListening() {
	defer lockRegistry()()
	c.listens = false
	c.leave(0, C.INPUTS)
}

// OpenOutputs joins the server for sound, until CloseOutputs, and returns the full names of the left and right outputs.
func OpenOutputs() (c *Client, outputs [2]string, err error) {
	defer lockRegistry()()
	c, err = join(func(c *Client) bool { return !c.plays })
	if err != nil {
		return nil, outputs, err
	}
	for side, name := range []string{"out_0", "out_1"} {
		alias := Name + "-audio:" + name // released, and so in people's scripts and sessions
		outputs[side], err = c.addPort(C.INPUTS+side, name, alias)
		if err != nil {
			c.leave(C.INPUTS, C.PORTS)
			return nil, outputs, err
		}
	}
	c.plays = true
	return c, outputs, nil
}

// Play has JACK call the player in each cycle from now on.
func (c *Client) Play(player Player) {
	parts[c.handle].player.Store(&player)
	C.client_set_sounding(c.c, true)
}

// CloseOutputs removes the outputs. The player is not called again.
func (c *Client) CloseOutputs() {
	defer lockRegistry()()
	C.client_set_sounding(c.c, false)
	c.plays = false
	c.leave(C.INPUTS, C.PORTS)
}

func (c *Client) leave(firstPort, endPort C.int) {
	defer c.ask()()
	if c.listens || c.plays {
		C.client_remove_ports(c.c, firstPort, endPort)
		return
	}
	C.client_close(c.c)
	registry.clients = slices.DeleteFunc(registry.clients, func(other *Client) bool { return other == c })
}

// Look calls a function with a client through which it can inspect the server's ports.
func Look(at func(*Client)) error {
	defer lockRegistry()()
	i := slices.IndexFunc(registry.clients, func(c *Client) bool { return !c.Down() })
	if i >= 0 {
		at(registry.clients[i])
		return nil
	}
	c, err := connect(Name+"-look", 0)
	if err == nil {
		at(c)
		C.client_close(c.c)
	}
	return err
}
