package midiio

import (
	"slices"

	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

// A file, unlike a port, lets us look ahead. This is where its events are put into a form that the
// engine, which cannot, plays right, whatever their order was within a tick.

func (t Timed) isOff() bool { return midi.Releases(t.Status, t.Data2) }

func (t Timed) isKeyPressure() bool { return t.Status&^15 == midi.KeyPressure }

func (t Timed) isControl(number byte) bool {
	return t.Status&^15 == midi.ControlChange && t.Data1 == number
}

// endsNotes reports All Sound Off, All Notes Off and the mode messages.
func (t Timed) endsNotes() bool {
	return t.Status&^15 == midi.ControlChange && (t.Data1 == midi.SoundOff || t.Data1 >= midi.NotesOff)
}

// arrange returns the events that a Player sends for a song.
func arrange(song *Song) []Timed {
	events := song.withExclusives()
	a := arranger{out: make([]Timed, 0, len(events)), allDrums: song.allDrums}
	ahead := lookAhead(events)
	for start := 0; start < len(events); {
		end := tickEnd(events, start)
		a.tick(events[start:end], ahead[start:end])
		start = end
	}
	joinDoubles(a.out)
	return a.out
}

func tickEnd(events []Timed, start int) int {
	end := start + 1
	for end < len(events) && events[end].Seconds == events[start].Seconds {
		end++
	}
	return end
}

// perNote has a value for each note number of each channel.
type perNote[T any] [midi.Channels][128]T

func (p *perNote[T]) of(e Timed) *T { return &p[e.Status&15][e.Data1&127] }

// lookAhead tells, for a note's on or off, whether a later tick has a note-off that no later
// note-on accounts for. For a sustain pedal it tells whether its next tick lifts it.
func lookAhead(events []Timed) []bool {
	ahead := make([]bool, len(events))
	var spare perNote[int]
	var lifts [midi.Channels]bool
	for end := len(events); end > 0; {
		start := end - 1
		for start > 0 && events[start-1].Seconds == events[start].Seconds {
			start--
		}
		tick := events[start:end]
		for i, e := range tick {
			if e.isControl(midi.Sustain) {
				ahead[start+i] = lifts[e.Status&15]
			} else if e.isNote() || e.isOff() {
				ahead[start+i] = *spare.of(e) > 0
			}
		}
		for _, e := range tick {
			if e.isOff() {
				*spare.of(e)++
			} else if e.isControl(midi.Sustain) {
				lifts[e.Status&15] = false
			}
		}
		for _, e := range tick {
			if e.isNote() {
				*spare.of(e) = max(*spare.of(e)-1, 0)
			} else if e.isControl(midi.Sustain) && e.Data2 < halfPedal {
				lifts[e.Status&15] = true
			}
		}
		for _, e := range tick {
			if e.endsNotes() {
				spare[e.Status&15] = [128]int{}
			}
		}
		end = start
	}
	return ahead
}

const halfPedal = 64

// pairing is the state of matching note-ons with note-offs, for one note of one channel.
type pairing struct {
	open      int // note-ons that no note-off has answered
	sent      int // note-ons that the engine has had since it let go
	ons, offs int // in this tick
	release   byte
}

type arranger struct {
	out      []Timed
	notes    perNote[pairing]
	pedals   [midi.Channels]byte
	fine     [midi.Channels]Timed // a CC88 that waits for its note
	parts    midi.Parts
	allDrums bool
}

// tick sends what sets a note up, then note-ons, then note-offs, then aftertouch, which may hold a key silently,
// and then the sostenuto, which catches what is left down.
func (a *arranger) tick(events []Timed, ahead []bool) {
	a.controls(events, ahead)
	for _, e := range events {
		switch channel := e.Status & 15; {
		case e.isControl(midi.FineVelocity):
			a.fine[channel] = e
		case e.isOff():
			n := a.notes.of(e)
			n.offs++
			a.fine[channel] = (Timed{})
			if e.Status&^15 == midi.NoteOff {
				n.release = max(n.release, e.Data2)
			}
		case e.isNote():
			a.press(e)
		}
	}
	for i, e := range events {
		if e.isNote() || e.isOff() {
			a.pair(e, ahead[i])
		}
	}
	for _, e := range events {
		if e.isKeyPressure() {
			a.send(e)
		}
	}
	for _, e := range events {
		if e.isControl(midi.Sostenuto) {
			a.send(e)
		}
	}
}

func (a *arranger) send(e Timed) {
	a.parts.Hear(e.Status, e.Data1, e.Data2)
	a.out = append(a.out, e)
}

func (a *arranger) controls(events []Timed, ahead []bool) {
	before := a.pedals
	var pressed [midi.Channels]Timed // in this tick, on a pedal that is lifted later
	for i, e := range events {
		channel := e.Status & 15
		switch {
		case e.isNote() || e.isOff() || e.isKeyPressure() || e.isControl(midi.FineVelocity) || e.isControl(midi.Sostenuto):
			continue
		case e.endsNotes():
			a.notes[channel] = [128]pairing{}
		case e.isControl(midi.Sustain):
			a.pedals[channel] = e.Data2
			if ahead[i] && e.Data2 >= halfPedal {
				pressed[channel] = e
			}
		}
		a.send(e)
	}
	for channel, e := range pressed { // down and then up, on a pedal that was down, is a change that has been sorted wrongly
		if before[channel] >= halfPedal && int(e.Data2)-int(a.pedals[channel]) >= halfPedal {
			a.pedals[channel] = e.Data2
			a.send(e)
		}
	}
}

func (a *arranger) press(e Timed) {
	channel := e.Status & 15
	if a.allDrums && a.parts.Drums(channel) { // a song that has nothing else is played
		a.send(Timed{e.Seconds, midi.ControlChange | channel, midi.Bank, midi.MelodyBank})
	}
	fine := a.fine[channel]
	if fine.Status != 0 {
		fine.Seconds, a.fine[channel] = e.Seconds, Timed{}
		a.send(fine)
	}
	a.notes.of(e).ons++
	a.send(e)
}

// pair lets a key go, unless the tick's note-offs belong to earlier notes, or another is still to come.
// Then the engine gets all that it is owed at once.
func (a *arranger) pair(e Timed, moreOffs bool) {
	n := a.notes.of(e)
	if n.ons+n.offs == 0 {
		return
	}
	open, sent := max(n.open-n.offs, 0)+n.ons, n.sent+n.ons
	if n.offs == 0 || n.ons > 0 && n.offs <= n.open || moreOffs && open > 0 {
		*n = pairing{open: open, sent: sent}
		return
	}
	e.Status = midi.NoteOff | e.Status&15
	e.Data2 = n.release
	if e.Data2 == 0 {
		e.Data2 = midi.UsualRelease
	}
	a.out = append(a.out, slices.Repeat([]Timed{e}, max(sent, 1))...)
	*n = pairing{}
}

// joinDoubles gives the first of the strikes that count as one the velocity of the loudest, unless
// their channels differ in level or are bent.
func joinDoubles(events []Timed) {
	var first [128]*Timed
	var settings [midi.Channels][2]byte
	var tuned [midi.Channels]bool
	for channel := range settings {
		settings[channel] = [2]byte{100, 127}
	}
	for i := range events {
		switch e, channel := &events[i], events[i].Status&15; {
		case e.isControl(midi.Volume):
			settings[channel][0] = e.Data2
		case e.isControl(midi.Expression):
			settings[channel][1] = e.Data2
		case e.Status&^15 == midi.PitchBend:
			tuned[channel] = e.Data2 != 64
		case !e.isNote():
		case first[e.Data1&127] == nil || e.Seconds-first[e.Data1&127].Seconds >= midi.TogetherSeconds:
			first[e.Data1&127] = e
		default:
			earlier := first[e.Data1&127]
			other := earlier.Status & 15
			if other == channel || settings[other] == settings[channel] && !tuned[other] && !tuned[channel] {
				earlier.Data2 = max(earlier.Data2, e.Data2)
			}
		}
	}
}
