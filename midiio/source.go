package midiio

import (
	"sync/atomic"
	"time"
)

const (
	activeSensing = 0xFE
	systemReset   = 0xFF
	// sensingTimeout is the MIDI standard's.
	sensingTimeout = 300 * time.Millisecond
)

// Source is one keyboard or program that feeds a queue. It knows what that holds down, so that
// it can let go for one that has gone. Send and Receive take no locks.
type Source struct {
	queue   *Queue
	held    [channels][2]atomic.Uint64
	pedals  atomic.Uint32 // a bit for each channel on which it has moved a pedal
	sensing atomic.Bool
	heard   atomic.Int64
}

// NewSource returns a source that feeds the queue.
func (q *Queue) NewSource() *Source { return &Source{queue: q} }

// Send queues a channel message that arrives now.
func (s *Source) Send(status, data1, data2 byte) {
	s.Receive([]byte{status, data1, data2}, Message{At: Now()})
}

// Receive takes one whole MIDI message, with the stamps of when.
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
	case status >= noteOff && status < 0xF0 && len(data) > dataBytes(status):
		when.Status, when.Data1 = status, data[1]&127
		if dataBytes(status) == 2 {
			when.Data2 = data[2] & 127
		}
		s.track(when)
		s.queue.Push(when)
	}
}

func (s *Source) track(m Message) {
	notes, bit := &s.held[m.Status&15][m.Data1>>6], uint64(1)<<(m.Data1&63)
	switch kind := m.Status &^ 15; {
	case kind == noteOn && m.Data2 > 0:
		notes.Or(bit)
	case kind == noteOn, kind == noteOff:
		notes.And(^bit)
	case kind == controlChange && (m.Data1 == ccSustain || m.Data1 == ccSostenuto || m.Data1 == ccSoft):
		s.pedals.Or(1 << (m.Status & 15))
	}
}

// Release lets go of the source's keys and pedals.
func (s *Source) Release() {
	now, pedals := Now(), s.pedals.Swap(0)
	for channel := range byte(channels) {
		for half := range byte(2) {
			notes := s.held[channel][half].Swap(0)
			for note := 64 * half; notes != 0; note, notes = note+1, notes>>1 {
				if notes&1 != 0 {
					s.queue.Push(Message{Status: noteOff | channel, Data1: note, Data2: 64, At: now})
				}
			}
		}
		if pedals>>channel&1 != 0 { // a reset, since a reversed pedal is down at 0
			s.queue.Push(Message{Status: controlChange | channel, Data1: ccReset, At: now})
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
