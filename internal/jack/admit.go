//go:build linux && cgo

package jack

// #include "client.h"
import "C"

import "sync"

var (
	// door guards clients, and lets in one at a time.
	door    sync.Mutex
	clients = map[*Client]bool{}
)

// Admit calls connect, which may open a client, as PortAudio does when it starts. It steers
// round two faults of the JACK 2 library, whose clients in one process share their state.
func Admit(connect func() error) error {
	door.Lock()
	defer door.Unlock()
	for client := range clients {
		if client.Down() { // the library would free every such client, under its owner
			return ErrNoServer
		}
	}
	first := len(clients) == 0
	err := connect()
	if first && err == nil {
		// The first client misses the news of any other that leaves while it comes in, and keeps
		// that one's semaphore. Whoever takes the place next is never woken, unless it is left again.
		C.come_and_go()
	}
	return err
}
