package midiio

import (
	"sync/atomic"
	"time"

	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

const (
	activeSensing = 0xFE
	systemReset   = 0xFF
	// sensingTimeout is the MIDI standard's 300 ms between messages, with a tenth to spare.
	sensingTimeout = 330 * time.Millisecond
)

// Source is one keyboard or program that feeds a queue. It knows what that holds down, so that
// it can let go for one that has gone. Send and Receive take no locks.
type Source struct {
	queue   *Queue
	held    [midi.Channels][2]atomic.Uint64
	pedals  atomic.Uint32 // a bit for each channel on which it has moved a pedal or the bend wheel
	sensing atomic.Bool
	heard   atomic.Int64
	pieces  midi.Assembler
}

// NewSource returns a source that feeds the queue.
func (q *Queue) NewSource() *Source { return &Source{queue: q} }

// Send queues a channel message that arrives now.
func (s *Source) Send(status, data1, data2 byte) {
	s.Receive([]byte{status, data1, data2}, Message{At: Now()})
}

// Receive takes one whole MIDI message, with the stamps of when. A system exclusive message may
// come in pieces, and only from one thread at a time.
func (s *Source) Receive(data []byte, when Message) {
	if len(data) == 0 {
		return
	}
	s.heard.Store(int64(when.At))
	status := data[0]
	switch {
	case status == activeSensing:
		s.sensing.Store(true)
	case status == systemReset:
		s.Release()
		body := midi.PowerUp()
		s.queue.pushExclusive(body[:], when)
	case status == midi.Exclusive:
		s.exclusive(true, data[1:], when)
	case status == midi.Continued && len(data) > 1 && data[1] < 0x80: // a packet as a file holds it
		s.exclusive(false, data[1:], when)
	case status == midi.Continued || status < 0x80:
		s.exclusive(false, data, when)
	case status < midi.System && len(data) > dataBytes(status):
		when.Status = status
		when.Data1 = data[1] & 127
		if dataBytes(status) == 2 {
			when.Data2 = data[2] & 127
		}
		s.track(when)
		s.queue.Push(when)
	}
}

func (s *Source) exclusive(first bool, data []byte, when Message) {
	body := s.pieces.Bytes(first, data)
	if midi.Obeyed(body) {
		s.queue.pushExclusive(body, when)
	}
}

func (s *Source) track(m Message) {
	notes := &s.held[m.Status&15][m.Data1>>6]
	bit := uint64(1) << (m.Data1 & 63)
	switch kind := m.Status &^ 15; {
	case kind == midi.NoteOn && m.Data2 > 0:
		notes.Or(bit)
	case kind == midi.NoteOn, kind == midi.NoteOff:
		notes.And(^bit)
	case kind == midi.PitchBend, midi.PressesSilently(m.Status, m.Data2),
		kind == midi.ControlChange && (m.Data1 == midi.Sustain || m.Data1 == midi.Sostenuto || m.Data1 == midi.Soft):
		s.pedals.Or(1 << (m.Status & 15))
	}
}

// Release lets go of the source's keys and pedals.
func (s *Source) Release() {
	now := Now()
	pedals := s.pedals.Swap(0)
	for channel := range byte(midi.Channels) {
		for half := range byte(2) {
			notes := s.held[channel][half].Swap(0)
			for note := 64 * half; notes != 0; note, notes = note+1, notes>>1 {
				if notes&1 != 0 {
					s.queue.Push(Message{Status: midi.NoteOff | channel, Data1: note, Data2: 64, At: now})
				}
			}
		}
		if pedals>>channel&1 != 0 { // a reset, since a reversed pedal is down at 0
			s.queue.Push(Message{Status: midi.ControlChange | channel, Data1: midi.Reset, At: now})
		}
	}
}

// expire releases a source that has sent active sensing and then fallen silent. It reports whether it still senses.
func (s *Source) expire(now time.Duration) bool {
	if s.sensing.Load() && now-time.Duration(s.heard.Load()) > sensingTimeout {
		s.sensing.Store(false)
		s.Release()
	}
	return s.sensing.Load()
}
