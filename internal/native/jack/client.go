//go:build linux && cgo

package jack

/*
#cgo pkg-config: jack
#cgo CFLAGS: -D_GNU_SOURCE
#cgo LDFLAGS: -ldl
#include "client.h"
#include <stdlib.h>
*/
import "C"

import (
	"errors"
	"sync/atomic"
	"unsafe"

	"github.com/aliquot-piano/aliquot/internal/native/chatter"
)

// receivers finds a client from C without the lock of a cgo.Handle. Place 0 means no receiver.
var receivers [64]atomic.Pointer[Receiver]

//export aliquotJACKEvent
func aliquotJACKEvent(handle C.uintptr_t, slot C.int, start, offset C.uint32_t, data *C.uchar, size C.size_t) {
	(*receivers[handle].Load())(int(slot), unsafe.Slice((*byte)(data), size), uint32(start), uint32(offset))
}

// Client is a connection to the server.
type Client struct {
	c      *C.client
	handle int
}

// Open connects. With no receiver the client takes no part in the server's cycles.
func Open(name string, receiver Receiver) (*Client, error) {
	defer chatter.Hide()()
	C.quieten()
	client := &Client{}
	for i := 1; receiver != nil && client.handle == 0 && i < len(receivers); i++ {
		if receivers[i].CompareAndSwap(nil, &receiver) {
			client.handle = i
		}
	}
	cName := C.CString(name)
	defer C.free(unsafe.Pointer(cName))
	if client.c = C.client_open(cName, C.uintptr_t(client.handle)); client.c == nil {
		receivers[client.handle].Store(nil)
		return nil, ErrNoServer
	}
	return client, nil
}

// Close disconnects.
func (c *Client) Close() {
	defer chatter.Hide()()
	C.client_close(c.c)
	receivers[c.handle].Store(nil)
}

// Down reports that the server has gone.
func (c *Client) Down() bool { return C.client_down(c.c) != 0 }

// Rate is the server's sample rate.
func (c *Client) Rate() int { return int(C.jack_get_sample_rate(c.c.jack)) }

// Buffer is the frames in the server's cycle.
func (c *Client) Buffer() int { return int(C.jack_get_buffer_size(c.c.jack)) }

// CycleFrame is the time at which the present cycle started.
func (c *Client) CycleFrame() uint32 { return uint32(C.jack_last_frame_time(c.c.jack)) }

// Outputs lists the MIDI outputs of all clients.
func (c *Client) Outputs() (ports []Port) {
	kind := C.CString(C.JACK_DEFAULT_MIDI_TYPE)
	defer C.free(unsafe.Pointer(kind))
	size := C.size_t(C.jack_port_name_size())
	aliases := [2]*C.char{(*C.char)(C.malloc(size)), (*C.char)(C.malloc(size))}
	defer C.free(unsafe.Pointer(aliases[0]))
	defer C.free(unsafe.Pointer(aliases[1]))
	for _, name := range takeNames(C.jack_get_ports(c.c.jack, nil, kind, C.JackPortIsOutput)) {
		if port := c.port(name); port != nil {
			p := Port{Name: name, Physical: C.jack_port_flags(port)&C.JackPortIsPhysical != 0}
			for _, alias := range aliases[:max(C.jack_port_get_aliases(port, &aliases[0]), 0)] {
				p.Alias += C.GoString(alias) + " "
			}
			ports = append(ports, p)
		}
	}
	return ports
}

// AddInput gives a slot its MIDI input, unless it has one, and returns the input's full name.
func (c *Client) AddInput(slot int, name string) (string, error) {
	cName := C.CString(name)
	defer C.free(unsafe.Pointer(cName))
	port := C.client_add_input(c.c, C.int(slot), cName)
	if port == nil {
		return "", errors.New("JACK refused a MIDI input")
	}
	return C.GoString(C.jack_port_name(port)), nil
}

// Connect joins two ports, or parts them.
func (c *Client) Connect(from, to string, joined bool) error {
	cFrom, cTo := C.CString(from), C.CString(to)
	defer C.free(unsafe.Pointer(cFrom))
	defer C.free(unsafe.Pointer(cTo))
	if !joined {
		C.jack_disconnect(c.c.jack, cFrom, cTo)
	} else if C.jack_connect(c.c.jack, cFrom, cTo) != 0 {
		return errors.New("JACK refused the connection")
	}
	return nil
}

// Feeds lists the ports that are connected to an input.
func (c *Client) Feeds(input string) []string {
	if port := c.port(input); port != nil {
		return takeNames(C.jack_port_get_connections(port))
	}
	return nil
}

func (c *Client) port(name string) *C.jack_port_t {
	cName := C.CString(name)
	defer C.free(unsafe.Pointer(cName))
	return C.jack_port_by_name(c.c.jack, cName)
}

// takeNames copies and frees a list from JACK.
func takeNames(list **C.char) (names []string) {
	if list == nil {
		return nil
	}
	defer C.jack_free(unsafe.Pointer(list))
	for at := list; *at != nil; at = (**C.char)(unsafe.Add(unsafe.Pointer(at), unsafe.Sizeof(*at))) {
		names = append(names, C.GoString(*at))
	}
	return names
}
