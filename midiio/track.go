package midiio

import (
	"bytes"

	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

// usualTempo is the microseconds in a quarter note until a file says otherwise.
const usualTempo = 500000

var endOfTrack = []byte{0xFF, 0x2F, 0}

// ticked is a channel message, a system exclusive message, or a change of tempo.
type ticked struct {
	tick   int64
	tempo  uint32
	body   int32 // the index of an exclusive's
	track  int32
	status byte
	data   [2]byte
}

// track reads the events of one chunk.
type track struct {
	data  []byte
	tick  int64
	index int32 // from 1
	name  string
	cut   bool // it ended within an event

	bodies *[][]byte // of all tracks' exclusives
	open   int       // the event, counted from 1, of an exclusive whose last packet has not come
}

func (t *track) take(count int) []byte {
	if count > len(t.data) {
		t.data, t.cut = nil, true
		return nil
	}
	taken := t.data[:count]
	t.data = t.data[count:]
	return taken
}

func (t *track) next() byte {
	b := t.take(1)
	if b != nil {
		return b[0]
	}
	return 0
}

// number reads a variable-length quantity, which has at most four bytes.
func (t *track) number() (value int) {
	for range 4 {
		b := t.next()
		value = value<<7 | int(b&0x7F)
		if b < 0x80 {
			break
		}
	}
	return value
}

// dataBytes is how many bytes follow a status.
func dataBytes(status byte) int {
	switch {
	case status>>4 == 0xC, status>>4 == 0xD, status == 0xF1, status == 0xF3:
		return 1
	case status <= 0xEF, status == 0xF2:
		return 2
	}
	return 0
}

// read appends the track's events. Running status outlives meta, SysEx and real-time events,
// since files rely on that.
func (t *track) read(events []ticked) []ticked {
	var running byte
	for len(t.data) > 0 {
		delta := int64(t.number())
		status := running
		if len(t.data) > 0 && t.data[0] >= 0x80 || running == 0 {
			status = t.next()
		}
		e := ticked{tick: t.tick + delta, track: t.index, status: status}
		switch {
		case status == 0xFF:
			kind := t.next()
			body := t.take(t.number())
			if kind == endOfTrack[1] {
				t.tick = e.tick
				return events
			}
			if kind == 0x03 && t.name == "" {
				t.name = trackName(body)
			}
			if kind == 0x51 && len(body) >= 3 {
				e.tempo = uint32(body[0])<<16 | uint32(body[1])<<8 | uint32(body[2])
			}
		case status == 0xF0, status == 0xF7:
			events = t.exclusive(events, e, t.take(t.number()))
		case status > 0xF0:
			t.take(dataBytes(status))
		case status >= 0x80:
			running = status
			for i := range dataBytes(status) {
				for len(t.data) > 1 && t.data[0] >= 0xF8 && t.data[0] < 0xFF { // a real-time byte within a message
					t.next()
				}
				e.data[i] = min(t.next(), 127)
			}
		}
		if t.cut {
			break
		}
		t.tick = e.tick
		if e.tempo > 0 || status >= 0x80 && status < 0xF0 {
			events = append(events, e)
		}
	}
	return events
}

// exclusive takes an F0 event, which starts a message, or an F7 event. That is the next packet of
// an open message, or else bytes to be sent as they are, which may be a message of their own.
func (t *track) exclusive(events []ticked, e ticked, data []byte) []ticked {
	if e.status == midi.Exclusive || len(data) > 0 && data[0] == midi.Exclusive {
		e.status, e.body, data = midi.Exclusive, int32(len(*t.bodies)), bytes.TrimPrefix(data, []byte{midi.Exclusive})
		events = append(events, e)
		*t.bodies = append(*t.bodies, nil)
		t.open = len(events)
	}
	if t.open == 0 || t.cut {
		return events
	}
	whole := &events[t.open-1]
	data, _, ended := bytes.Cut(data, []byte{midi.Continued})
	body := &(*t.bodies)[whole.body]
	if len(*body) <= midi.LongestExclusive {
		*body = append(*body, data[:min(len(data), midi.LongestExclusive+1)]...)
	}
	whole.tick = e.tick
	if ended {
		t.open = 0
	}
	return events
}
