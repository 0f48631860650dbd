//go:build cgo

package daw

import (
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/native/bridge"
)

func TestAFramesEventsGoAsInAFile(t *testing.T) {
	at := func(frame uint32, status, data1 byte) bridge.Event {
		return bridge.Event{Frame: frame, Size: 3, Status: status, Data1: data1, Data2: 100}
	}
	off, on, pedal, catch, reset, later := at(5, 0x80, 60), at(5, 0x90, 60), at(5, 0xB0, 64), at(5, 0xB0, 66), at(5, 0xB0, 121), at(6, 0xB0, 7)
	for _, c := range [][2][]bridge.Event{
		{{later, catch, off, on, pedal}, {pedal, off, on, catch, later}},
		{{on, reset, off, pedal}, {on, reset, pedal, off}},
	} {
		if order(c[0]); !slices.Equal(c[0], c[1]) {
			t.Errorf("the order is %v, want %v", c[0], c[1])
		}
	}
}
