package midiio

import (
	"math/bits"
	"sync/atomic"
	"time"

	"github.com/aliquot-piano/aliquot/internal/native/jack"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

const queueSize = 8192

var epoch = time.Now()

// Now is the clock by which messages are stamped.
func Now() time.Duration { return time.Since(epoch) }

// Message is an engine.Event, stamped on arrival.
type Message struct {
	Status, Data1, Data2 byte
	At                   time.Duration // by Now
	// Frame is the time by JACK's clock, if Framed.
	Frame  uint32
	Framed bool
}

// Cycle is the buffer that the audio callback is about to fill.
type Cycle struct {
	Frames, Rate int
	Start        time.Duration // by Now
	// Frame is the start by JACK's clock, if Framed.
	Frame  uint32
	Framed bool
}

// offset is where a message sounds: exactly one buffer after it came.
func (c *Cycle) offset(m *Message) int {
	offset := c.Frames + int((m.At-c.Start).Seconds()*float64(c.Rate))
	if c.Framed && m.Framed {
		offset = c.Frames + int(int32(m.Frame-c.Frame))
	}
	if offset > c.Frames+c.Rate/4 { // the clock has jumped
		return 0
	}
	return offset
}

// Queue carries messages from any threads to the audio callback, without locks. When it is
// full it drops strikes, but still delivers each release and each pedal's last position.
// Its zero value is ready.
type Queue struct {
	slots [queueSize]struct {
		turn    atomic.Uint64 // twice the lap of the ring, and one more while it holds a message
		message Message
	}
	head uint64
	tail atomic.Uint64

	dropped atomic.Uint64
	owed    atomic.Bool
	// releases has a bit for each dropped note-off, by channel.
	releases [midi.Channels][2]atomic.Uint64
	// silent has one for each dropped end of aftertouch, which may let a silent key go.
	silent [midi.Channels][2]atomic.Uint64
	pedals [midi.Channels][len(midi.PedalNumbers)]atomic.Uint32 // the last message of each
	resets atomic.Uint32                                        // a bit for each channel whose CC120 to CC127 was dropped
}

// Dropped counts the messages that met a full queue.
func (q *Queue) Dropped() uint64 { return q.dropped.Load() }

// Push adds a message.
func (q *Queue) Push(m Message) {
	kind, channel := m.Status&^15, m.Status&15
	for i, number := range midi.PedalNumbers {
		if kind == midi.ControlChange && (m.Data1 == number || m.Data1 == midi.Reset) {
			q.pedals[channel][i].Store(uint32(m.Status)<<16 | uint32(m.Data1)<<8 | uint32(m.Data2))
		}
	}
	if first, ok := q.reserve(1); ok {
		q.fill(first, m)
		return
	}
	if midi.Releases(m.Status, m.Data2) {
		q.releases[channel][m.Data1>>6&1].Or(1 << (m.Data1 & 63))
	} else if midi.ReleasesSilently(m.Status, m.Data2) {
		q.silent[channel][m.Data1>>6&1].Or(1 << (m.Data1 & 63))
	} else if kind == midi.ControlChange && m.Data1 >= midi.SoundOff {
		q.resets.Or(1 << channel)
	}
	q.dropped.Add(1)
	q.owed.Store(true)
}

// reserve takes slots in a row. They come free in order, so the last speaks for all.
func (q *Queue) reserve(count uint64) (first uint64, ok bool) {
	for {
		first = q.tail.Load()
		last := first + count - 1
		seen := q.slots[last%queueSize].turn.Load()
		turn := last / queueSize * 2
		if seen < turn {
			return 0, false
		} else if seen == turn && q.tail.CompareAndSwap(first, last+1) {
			return first, true
		}
	}
}

func (q *Queue) fill(place uint64, m Message) {
	slot := &q.slots[place%queueSize]
	slot.message = m
	slot.turn.Store(place/queueSize*2 + 1)
	jack.Wake()
}

// pushExclusive adds a system exclusive message whole, with no other source's message inside it.
func (q *Queue) pushExclusive(body []byte, when Message) {
	first, ok := q.reserve(uint64(midi.Packets(body)))
	if !ok {
		q.dropped.Add(1)
		return
	}
	for i := range midi.Packets(body) {
		when.Status, when.Data1, when.Data2 = midi.Packet(body, i)
		q.fill(first+uint64(i), when)
	}
}

// Waiting says that a message has yet to be drained. Only the goroutine that drains may call it.
func (q *Queue) Waiting() bool { return q.tail.Load() != q.head || q.owed.Load() }

// Drain appends the events that fall in a cycle, in order of frame and as far as the capacity
// of events allows. Only one goroutine may call it.
func (q *Queue) Drain(events []engine.Event, cycle Cycle) []engine.Event {
	frame := 0
	for len(events) < cap(events) {
		slot := &q.slots[q.head%queueSize]
		turn := q.head / queueSize * 2
		if slot.turn.Load() != turn+1 {
			return q.deliverDropped(events, frame)
		}
		m := &slot.message
		offset := cycle.offset(m)
		if offset >= cycle.Frames {
			break
		}
		frame = max(frame, offset)
		events = append(events, engine.Event{Frame: frame, Status: m.Status, Data1: m.Data1, Data2: m.Data2})
		slot.turn.Store(turn + 2)
		q.head++
	}
	return events
}

// deliverDropped delivers what a full queue dropped, once all that came before it has gone.
func (q *Queue) deliverDropped(events []engine.Event, frame int) []engine.Event {
	if !q.owed.Swap(false) {
		return events
	}
	add := func(status, data1, data2 byte) bool {
		if len(events) == cap(events) {
			q.owed.Store(true)
			return false
		}
		events = append(events, engine.Event{Frame: frame, Status: status, Data1: data1, Data2: data2})
		return true
	}
	addEach := func(halves *[2]atomic.Uint64, status, data2 byte) {
		for half := range halves {
			notes := &halves[half]
			for left := notes.Load(); left != 0 && add(status, byte(64*half+bits.TrailingZeros64(left)), data2); left &= left - 1 {
				notes.And(^(left & -left))
			}
		}
	}
	for channel := range byte(midi.Channels) {
		addEach(&q.releases[channel], midi.NoteOff|channel, midi.UsualRelease)
		addEach(&q.silent[channel], midi.KeyPressure|channel, 0)
		if q.resets.Load()>>channel&1 != 0 && add(midi.ControlChange|channel, midi.NotesOff, 0) {
			q.resets.And(^(1 << channel))
		}
		for i := range q.pedals[channel] {
			last := q.pedals[channel][i].Load()
			if last != 0 {
				add(byte(last>>16), byte(last>>8), byte(last))
			}
		}
	}
	return events
}
