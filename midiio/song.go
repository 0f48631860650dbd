// Package midiio brings MIDI to the engine: from files, keyboards, a virtual port and JACK.
// Player.Next, Queue.Push and Queue.Drain are safe in the callback; nothing else is.
package midiio

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
)

// Timed is a channel message at a time in a song.
type Timed struct {
	Seconds              float64
	Status, Data1, Data2 byte
}

func (t Timed) isNote() bool { return t.Status>>4 == 0x9 && t.Data2 > 0 }

// Song is what a MIDI file plays.
type Song struct {
	// Events are in order of time.
	Events []Timed
	// Seconds is the time at which the last track ends.
	Seconds float64
	// NotesRead counts every note-on in the file, those of a skipped drum channel too.
	NotesRead int
	// Damage says what was wrong with a file that could be read all the same.
	Damage string
}

// Player hands out a song's events a buffer at a time. At the end it lets go of all keys and pedals.
type Player struct {
	song     *Song
	rate     float64
	frame    int64
	next     int
	released int // channels
}

// NewPlayer starts a song at a sample rate.
func NewPlayer(song *Song, rate int) *Player { return &Player{song: song, rate: float64(rate)} }

// Next appends the events of the next frames, as far as the capacity of events allows. Any
// that do not fit come first in the next call.
func (p *Player) Next(events []engine.Event, frames int) []engine.Event {
	start := p.frame
	p.frame += int64(frames)
	due := func(seconds float64) (int, bool) {
		at := int64(math.Round(seconds * p.rate))
		return int(max(at-start, 0)), at < p.frame && len(events)+2 <= cap(events)
	}
	for ; p.next < len(p.song.Events); p.next++ {
		e := &p.song.Events[p.next]
		frame, ok := due(e.Seconds)
		if !ok {
			return events
		}
		events = append(events, engine.Event{Frame: frame, Status: e.Status, Data1: e.Data1, Data2: e.Data2})
	}
	for ; !p.Done(); p.released++ {
		frame, ok := due(p.song.Seconds)
		if !ok {
			break
		}
		status := controlChange | byte(p.released)
		events = append(events, engine.Event{Frame: frame, Status: status, Data1: ccNotesOff}, engine.Event{Frame: frame, Status: status, Data1: ccReset})
	}
	return events
}

// Done reports that the song has ended.
func (p *Player) Done() bool { return p.released == channels }

const (
	channels = 16

	noteOff       byte = 0x80
	noteOn        byte = 0x90
	controlChange byte = 0xB0

	ccSustain   = 64
	ccSostenuto = 66
	ccSoft      = 67
	ccSoundOff  = 120
	ccReset     = 121
	ccNotesOff  = 123
)
