//go:build cgo

package bridge

/*
#cgo linux CFLAGS: -D_GNU_SOURCE
#cgo nocallback bridge_ask
#cgo nocallback bridge_ready
#cgo nocallback bridge_await
#cgo nocallback bridge_answer
#include "bridge.h"
#include <stdlib.h>
*/
import "C"

import (
	"errors"
	"fmt"
	"time"
	"unsafe"
)

// This compiles only while Go and C agree on the layout.
func _(b *Block, c *C.bridge_block) {
	var same [1]int
	_ = same[unsafe.Sizeof(*b)-unsafe.Sizeof(*c)]
	_ = same[unsafe.Offsetof(b.Frames)-unsafe.Offsetof(c.frames)]
	_ = same[unsafe.Offsetof(b.EventCount)-unsafe.Offsetof(c.event_count)]
	_ = same[unsafe.Offsetof(b.ChangeCount)-unsafe.Offsetof(c.change_count)]
	_ = same[unsafe.Offsetof(b.Stale)-unsafe.Offsetof(c.stale)]
	_ = same[unsafe.Offsetof(b.Flags)-unsafe.Offsetof(c.flags)]
	_ = same[unsafe.Offsetof(b.Busy)-unsafe.Offsetof(c.busy)]
	_ = same[unsafe.Offsetof(b.Load)-unsafe.Offsetof(c.load)]
	_ = same[unsafe.Offsetof(b.Memory)-unsafe.Offsetof(c.memory)]
	_ = same[Offline-C.BRIDGE_OFFLINE]
	_ = same[Rolling-C.BRIDGE_ROLLING]
	_ = same[Reset-C.BRIDGE_RESET]
	_ = same[Lost-C.BRIDGE_LOST]
	_ = same[unsafe.Offsetof(b.Latency)-unsafe.Offsetof(c.latency)]
	_ = same[unsafe.Offsetof(b.Sustain)-unsafe.Offsetof(c.sustain)]
	_ = same[unsafe.Offsetof(b.Sostenuto)-unsafe.Offsetof(c.sostenuto)]
	_ = same[unsafe.Offsetof(b.Soft)-unsafe.Offsetof(c.soft)]
	_ = same[unsafe.Offsetof(b.Audio)-unsafe.Offsetof(c.audio)]
	_ = same[unsafe.Offsetof(b.Events)-unsafe.Offsetof(c.events)]
	_ = same[unsafe.Offsetof(b.Changes)-unsafe.Offsetof(c.changes)]
	_ = same[unsafe.Offsetof(b.Events[0].Size)-unsafe.Offsetof(c.events[0].size)]
	_ = same[unsafe.Offsetof(b.Events[0].Status)-unsafe.Offsetof(c.events[0].status)]
	_ = same[unsafe.Offsetof(b.Changes[0].Value)-unsafe.Offsetof(c.changes[0].value)]
}

// End is one process's side of a bridge.
type End struct {
	*Block
	c    *C.bridge
	side C.int
}

func newEnd(side C.int, connect func(*C.bridge) C.bool) *End {
	c := (*C.bridge)(C.malloc(C.sizeof_bridge))
	if !connect(c) {
		C.free(unsafe.Pointer(c))
		return nil
	}
	return &End{(*Block)(unsafe.Pointer(c.block)), c, side}
}

// Open makes a caller's end. It serves one worker after another.
func Open() (*End, error) {
	end := newEnd(C.BRIDGE_CALLER, func(c *C.bridge) C.bool { return C.bridge_open(c) })
	if end != nil {
		return end, nil
	}
	return nil, errors.New("the system has no shared memory to spare")
}

// Join makes the end of a worker, from the numbers of the three handles that its caller has left it.
func Join(handles string) (*End, error) {
	var h C.bridge_handles
	if _, err := fmt.Sscan(handles, &h.memory, &h.bells[0], &h.bells[1]); err != nil {
		return nil, errors.New("this is a part of Aliquot that only Aliquot starts")
	}
	end := newEnd(C.BRIDGE_WORKER, func(c *C.bridge) C.bool { return C.bridge_join(c, h) })
	if end != nil {
		return end, nil
	}
	return nil, errors.New("the two sides of the bridge are from different versions of Aliquot")
}

// C is the end for code that includes bridge.h.
func (e *End) C() unsafe.Pointer { return unsafe.Pointer(e.c) }

func (e *End) handles() [3]uintptr {
	return [3]uintptr{uintptr(e.c.handles.memory), uintptr(e.c.handles.bells[0]), uintptr(e.c.handles.bells[1])}
}

// SetGone says that the other side has gone, which ends a wait, or that it has come.
func (e *End) SetGone(gone bool) { C.bridge_set_gone(e.c, e.side, C.bool(gone)) }

// Stalled is the number of the request that the worker holds, or 0.
func (e *End) Stalled() uint32 { return uint32(C.bridge_stalled(e.c)) }

// Ready says that the caller may fill the block. It is safe in the callback.
func (e *End) Ready() bool { return bool(C.bridge_ready(e.c)) }

// Ask hands the block to the worker, and reports whether it came back in time. It watches for spin before
// it sleeps. This is the one wait that a callback may make.
func (e *End) Ask(spin, most time.Duration) bool {
	return bool(C.bridge_ask(e.c, C.int64_t(spin), C.int64_t(most)))
}

// Await waits for the caller's next block, on a goroutine that is locked to its thread. It is false once the caller has gone.
func (e *End) Await() bool { return bool(C.bridge_await(e.c, 0)) }

// Answer hands the block back to the caller.
func (e *End) Answer() { C.bridge_answer(e.c) }

// Close frees the end.
func (e *End) Close() {
	C.bridge_close(e.c)
	C.free(unsafe.Pointer(e.c))
}
