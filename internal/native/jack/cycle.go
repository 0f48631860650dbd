//go:build linux && cgo

package jack

// #include "client.h"
import "C"

import (
	"sync/atomic"
	"unsafe"
)

// parts lets C find a client's callbacks without the lock of a cgo.Handle. Index 0 is for a client that has no callbacks.
var parts [64]struct {
	receiver atomic.Pointer[Receiver]
	player   atomic.Pointer[Player]
}

//export aliquotJACKEvent
func aliquotJACKEvent(handle C.uintptr_t, slot C.int, start, offset C.uint32_t, data *C.uchar, size C.size_t) {
	(*parts[handle].receiver.Load())(int(slot), unsafe.Slice((*byte)(data), size), uint32(start), uint32(offset))
}

//export aliquotJACKSound
func aliquotJACKSound(handle C.uintptr_t, left, right *C.float, frames, start, skipped C.uint32_t, xrun C.int) C.uint32_t {
	return C.uint32_t((*parts[handle].player.Load())(Cycle{
		Left: unsafe.Slice((*float32)(left), frames), Right: unsafe.Slice((*float32)(right), frames),
		Start: uint32(start), Skipped: int(skipped), Xrun: xrun != 0,
	}))
}

// Wake ends any idle bypass. It takes no lock.
func Wake() { atomic.AddUint32((*uint32)(&C.aliquot_wakeups), 1) }
