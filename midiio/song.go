// Package midiio brings MIDI to the engine: from files, keyboards, a virtual port and JACK.
// Player.Next, Queue.Push and Queue.Drain are safe in the callback; nothing else is.
package midiio

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

// Timed is a message at a time in a song, in the form of an engine.Event.
type Timed struct {
	Seconds              float64
	Status, Data1, Data2 byte
}

func (t Timed) isNote() bool { return midi.Presses(t.Status, t.Data2) }

// Song is what a MIDI file plays.
type Song struct {
	// Events are in order of time. Those read from a file are its channel messages.
	Events []Timed
	// Seconds is the time at which the last track ends.
	Seconds float64
	// NotesRead counts every note-on in the file, and NotesSkipped those of its drum parts, which are not in Events.
	NotesRead, NotesSkipped int
	// Damage says what was wrong with a file that could be read all the same.
	Damage string

	exclusives []exclusive
	allDrums   bool
	tracks     []int32        // of the events
	names      map[int]string // of the tracks
}

// Player hands out a song's events a buffer at a time. It pairs note-ons with note-offs by looking
// ahead, so that an inner voice does not cut a held note. At the end it lets go of all keys and pedals.
type Player struct {
	events   *[]Timed // A pointer keeps the type comparable.
	seconds  float64
	rate     float64
	frame    int64
	next     int
	released int // channels
}

// NewPlayer starts a song at a sample rate.
func NewPlayer(song *Song, rate int) *Player {
	events := arrange(song)
	return &Player{events: &events, seconds: song.Seconds, rate: float64(rate)}
}

// Next appends the events of the next frames, as far as the capacity of events allows. Any
// that do not fit come first in the next call.
func (p *Player) Next(events []engine.Event, frames int) []engine.Event {
	start := p.frame
	p.frame += int64(frames)
	due := func(seconds float64) (int, bool) {
		at := int64(math.Round(seconds * p.rate))
		return int(max(at-start, 0)), at < p.frame && len(events)+2 <= cap(events)
	}
	for ; p.events != nil && p.next < len(*p.events); p.next++ {
		e := &(*p.events)[p.next]
		frame, ok := due(e.Seconds)
		if !ok {
			return events
		}
		events = append(events, engine.Event{Frame: frame, Status: e.Status, Data1: e.Data1, Data2: e.Data2})
	}
	for ; !p.Done(); p.released++ {
		frame, ok := due(p.seconds)
		if !ok {
			break
		}
		status := midi.ControlChange | byte(p.released)
		events = append(events, engine.Event{Frame: frame, Status: status, Data1: midi.NotesOff}, engine.Event{Frame: frame, Status: status, Data1: midi.Reset})
	}
	return events
}

// Done reports that the song has ended.
func (p *Player) Done() bool { return p.released == midi.Channels }
