// Package practice has a metronome, and a song player with seek, tempo and a loop. Only the methods that say so are for the callback.
package practice

import (
	"math"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

// mostChased is how many of the messages that set a song up are sent again at a jump.
const mostChased = 1024

// place is somewhere to jump to.
type place struct {
	seconds float64
	next    int            // It is the index of the first event from there on.
	chased  []midiio.Timed // These put the pedals, controllers and tuning as they are there.
}

func placeAt(events []midiio.Timed, seconds float64) place {
	p := place{seconds: seconds, next: sort.Search(len(events), func(i int) bool { return events[i].Seconds >= seconds })}
	seen := map[[2]byte]bool{}
	for _, e := range slices.Backward(events[:p.next]) {
		id := [2]byte{e.Status}
		ordered := e.Status >= midi.System
		switch e.Status &^ 15 {
		case midi.ControlChange:
			// Notes are not ended again. A parameter's number and its value mean something only in their order.
			if e.Data1 == midi.SoundOff || e.Data1 >= midi.NotesOff || e.Data1 == midi.FineVelocity {
				continue
			}
			id[1] = e.Data1
			ordered = e.Data1 == 6 || e.Data1 == 38 || e.Data1 >= 96 && e.Data1 <= 101
		case midi.PitchBend, midi.ProgramChange, midi.System:
		default:
			continue
		}
		if (ordered || !seen[id]) && len(p.chased) < mostChased {
			p.chased = append(p.chased, e)
			seen[id] = id[1] != midi.Sustain || !midi.IsHalfStep(float64(e.Data2))
		}
	}
	slices.Reverse(p.chased)
	return p
}

// Pass is one run through a song, from some place.
type Pass struct {
	events      []midiio.Timed
	start, loop place
	end         float64
	loops       bool

	speed, seconds atomic.Uint64 // the bits of float64s
	done           atomic.Bool
}

// NewPass plays arranged events from a time to an end. With a loop, which is a start and an end, it goes round that for ever.
func NewPass(events []midiio.Timed, from, end float64, loop *[2]float64, speed float64) *Pass {
	p := &Pass{events: events, end: end, loops: loop != nil}
	if p.loops {
		p.loop = placeAt(events, loop[0])
		p.end = loop[1]
		if from >= p.end {
			from = loop[0]
		}
	}
	p.start = placeAt(events, from)
	p.seconds.Store(math.Float64bits(from))
	p.SetSpeed(speed)
	return p
}

// SetSpeed multiplies the song's own tempo.
func (p *Pass) SetSpeed(speed float64) { p.speed.Store(math.Float64bits(speed)) }

// Seconds is how far it has come, in the song's own time.
func (p *Pass) Seconds() float64 { return math.Float64frombits(p.seconds.Load()) }

// Done says that it has ended.
func (p *Pass) Done() bool { return p.done.Load() }

// Deck plays one pass after another. It lets go of only what they hold, so a player's own keys and pedals stay down.
type Deck struct {
	pass *Pass
	next int
	// The song was at anchor when frames was 0, and has gone at speed since.
	anchor, speed float64
	frames        int

	chased       []midiio.Timed
	held         [midi.Channels][128]uint8
	pedals       [midi.Channels]bool
	leaving      bool
	playerPedals [midi.Channels][len(midi.PedalNumbers)]engine.Event // It holds the player's last message for each pedal.
}

// hear notes the player's pedals.
func (d *Deck) hear(live []engine.Event) {
	for _, e := range live {
		if e.Status&^15 != midi.ControlChange {
			continue
		}
		i := slices.Index(midi.PedalNumbers[:], e.Data1)
		if i >= 0 {
			d.playerPedals[e.Status&15][i] = e
		} else if e.Data1 == midi.Reset {
			clear(d.playerPedals[e.Status&15][:])
		}
	}
}

// Next is for the callback. To the player's events it appends those of some frames of a pass, which may be nil, as far as their
// capacity allows. Any that do not fit come first in the next call.
func (d *Deck) Next(pass *Pass, events []engine.Event, frames, rate int) []engine.Event {
	d.hear(events)
	if pass != d.pass {
		d.pass = pass
		d.leaving = true
		d.chased = nil
		if pass != nil {
			d.jump(&pass.start, 0)
		}
	}
	events, ready := d.settle(events, 0)
	if pass == nil || pass.Done() {
		return events
	}
	speed := math.Float64frombits(pass.speed.Load())
	if speed != d.speed {
		d.anchor = d.now(rate)
		d.frames = 0
		d.speed = speed
	}
	for ready && len(events) < cap(events) {
		seconds := pass.end
		last := d.next == len(pass.events) || pass.loops && pass.events[d.next].Seconds >= pass.end
		if !last {
			seconds = pass.events[d.next].Seconds
		}
		frame := max(int(math.Round((seconds-d.anchor)/d.speed*float64(rate)))-d.frames, 0)
		if frame >= frames {
			break
		}
		if !last {
			events = d.send(events, frame, pass.events[d.next])
			d.next = d.next + 1
			continue
		}
		d.leaving = true
		if pass.loops {
			d.jump(&pass.loop, frame)
		}
		events, ready = d.settle(events, frame)
		if !pass.loops {
			pass.done.Store(ready)
			break
		}
	}
	d.frames += frames
	pass.seconds.Store(math.Float64bits(min(d.now(rate), pass.end)))
	return events
}

func (d *Deck) now(rate int) float64 { return d.anchor + d.speed*float64(d.frames)/float64(rate) }

func (d *Deck) jump(to *place, frame int) {
	d.anchor = to.seconds
	d.frames = -frame
	d.next = to.next
	d.chased = to.chased
}

// settle lets go of what the last stretch held and sets the next one up, and reports whether all of that had room.
func (d *Deck) settle(events []engine.Event, frame int) ([]engine.Event, bool) {
	for channel := byte(0); d.leaving && channel < midi.Channels; channel++ {
		for note := byte(0); note < 128; note++ {
			for d.held[channel][note] > 0 && len(events) < cap(events) {
				events = d.send(events, frame, midiio.Timed{Status: midi.NoteOff | channel, Data1: note, Data2: 64})
			}
		}
		if len(events) == cap(events) {
			return events, false
		}
		if d.pedals[channel] { // A value of 0 would press a reversed pedal, so a reset is sent.
			events = append(events, engine.Event{Frame: frame, Status: midi.ControlChange | channel, Data1: midi.Reset})
			d.pedals[channel] = false
			for _, foot := range d.playerPedals[channel] {
				foot.Frame = frame
				if foot.Status != 0 && len(events) < cap(events) {
					events = append(events, foot)
				}
			}
		}
	}
	for d.leaving = false; len(d.chased) > 0 && len(events) < cap(events); d.chased = d.chased[1:] {
		events = d.send(events, frame, d.chased[0])
	}
	return events, len(d.chased) == 0
}

// send leaves out the end of a note that began before a jump.
func (d *Deck) send(events []engine.Event, frame int, e midiio.Timed) []engine.Event {
	held := &d.held[e.Status&15][e.Data1&127]
	kind := e.Status &^ 15
	switch {
	case midi.Presses(e.Status, e.Data2):
		*held = min(*held, math.MaxUint8-1) + 1
	case midi.Releases(e.Status, e.Data2) && *held == 0:
		return events
	case midi.Releases(e.Status, e.Data2):
		*held--
	case kind == midi.PitchBend, midi.PressesSilently(e.Status, e.Data2),
		kind == midi.ControlChange && (e.Data1 == midi.Sustain || e.Data1 == midi.Sostenuto || e.Data1 == midi.Soft || e.Data1 == midi.Expression):
		d.pedals[e.Status&15] = true
	}
	return append(events, engine.Event{Frame: frame, Status: e.Status, Data1: e.Data1, Data2: e.Data2})
}
