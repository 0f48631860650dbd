//go:build cgo

package daw

import (
	"slices"

	"github.com/aliquot-piano/aliquot/internal/native/bridge"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

// order sorts a block's events by frame, which not every host keeps to. Within a frame a host's order is chance, and
// VST3 has none, so they go as in a file: what sets a note up, then notes, and then the sostenuto, which catches them.
func order(events []bridge.Event) {
	slices.SortStableFunc(events, func(x, y bridge.Event) int { return int(x.Frame) - int(y.Frame) })
	for i := range events {
		for ; i > 0 && events[i].Frame == events[i-1].Frame && turnOf(events[i]) != fixed && turnOf(events[i]) < turnOf(events[i-1]); i-- {
			events[i], events[i-1] = events[i-1], events[i]
		}
	}
}

// Nothing passes a fixed event, such as a reset or a piece of a system exclusive message.
const (
	fixed = iota
	setsUp
	plays
	catches
)

func turnOf(e bridge.Event) int {
	kind := e.Status &^ 15
	switch {
	case kind == midi.NoteOn, kind == midi.NoteOff, kind == midi.ControlChange && e.Data1 == midi.FineVelocity:
		return plays
	case kind == midi.ControlChange && e.Data1 == midi.Sostenuto:
		return catches
	case kind == midi.PitchBend, kind == midi.ControlChange && e.Data1 < midi.SoundOff:
		return setsUp
	}
	return fixed
}
