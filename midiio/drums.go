package midiio

import (
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

// exclusive is the body of a system exclusive message, and its place among a song's events.
type exclusive struct {
	seconds float64
	before  int // the index of the event that follows it
	body    []byte
}

// walk visits the song's events, with their indexes, and the packets of its exclusives, with -1.
func (s *Song) walk(visit func(e Timed, index int)) {
	waiting := s.exclusives
	for i := 0; i <= len(s.Events); i++ {
		for ; len(waiting) > 0; waiting = waiting[1:] {
			x := waiting[0]
			if i < len(s.Events) && (x.seconds > s.Events[i].Seconds || x.seconds == s.Events[i].Seconds && x.before > i) {
				break
			}
			for p := range midi.Packets(x.body) {
				status, data1, data2 := midi.Packet(x.body, p)
				visit(Timed{x.seconds, status, data1, data2}, -1)
			}
		}
		if i < len(s.Events) {
			visit(s.Events[i], i)
		}
	}
}

func (s *Song) withExclusives() []Timed {
	if len(s.exclusives) == 0 {
		return s.Events
	}
	events := make([]Timed, 0, len(s.Events))
	s.walk(func(e Timed, _ int) { events = append(events, e) })
	return events
}

// skipDrums takes out the notes of drum parts, unless the song has no others.
func (s *Song) skipDrums() {
	parts := midi.Parts{}
	skip := make([]bool, len(s.Events))
	skipped := 0
	var tick []int // the notes of one tick, which count as coming after its other events
	judge := func() {
		for _, i := range tick {
			skip[i] = parts.Drums(s.Events[i].Status & 15)
			if skip[i] && s.Events[i].isNote() {
				skipped++
			}
		}
		tick = tick[:0]
	}
	s.walk(func(e Timed, index int) {
		if len(tick) > 0 && e.Seconds > s.Events[tick[0]].Seconds {
			judge()
		}
		parts.Hear(e.Status, e.Data1, e.Data2)
		parts.Band = true
		if e.isNote() || e.isOff() {
			tick = append(tick, index)
		}
	})
	judge()
	s.allDrums = skipped == s.NotesRead
	if s.allDrums {
		return
	}
	s.drop(func(i int) bool { return skip[i] })
	s.NotesSkipped = skipped
}
