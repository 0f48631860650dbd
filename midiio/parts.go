package midiio

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// Part is the notes of one track on one channel, such as one hand's. Both count from 1.
type Part struct {
	Track, Channel int
	// Name is the track's own, or else says where the part is.
	Name  string
	Notes int
}

// longestName is the limit on a part's name, in characters.
const longestName = 80

// Parts lists those of a song that was read from a file, by track and channel.
func (s *Song) Parts() (parts []Part) {
	notes := map[Part]int{}
	for i, e := range s.Events {
		if e.isNote() {
			notes[s.partOf(i)]++
		}
	}
	for part, count := range notes {
		part.Name = cmp.Or(s.names[part.Track], fmt.Sprintf("Track %d, channel %d", part.Track, part.Channel))
		part.Notes = count
		parts = append(parts, part)
	}
	slices.SortFunc(parts, func(a, b Part) int { return cmp.Or(a.Track-b.Track, a.Channel-b.Channel) })
	return parts
}

func (s *Song) partOf(event int) Part {
	part := Part{Track: 1, Channel: int(s.Events[event].Status&15) + 1}
	if len(s.tracks) == len(s.Events) { // unless a caller has changed them
		part.Track = int(s.tracks[event])
	}
	return part
}

// Arranged is what a Player sends before the song's end, but for the notes of some parts. Their pedals stay.
func (s *Song) Arranged(muted []Part) []Timed {
	if len(muted) == 0 {
		return arrange(s)
	}
	silent := map[Part]bool{}
	for _, part := range muted {
		silent[Part{Track: part.Track, Channel: part.Channel}] = true
	}
	rest := *s
	rest.Events, rest.tracks, rest.exclusives = slices.Clone(s.Events), nil, slices.Clone(s.exclusives)
	rest.drop(func(i int) bool { return (s.Events[i].isNote() || s.Events[i].isOff()) && silent[s.partOf(i)] })
	return arrange(&rest)
}

// drop takes some events out, by their indexes.
func (s *Song) drop(unwanted func(index int) bool) {
	kept := s.Events[:0]
	tracks := s.tracks[:0]
	waiting := s.exclusives
	for i, e := range s.Events {
		for ; len(waiting) > 0 && waiting[0].before == i; waiting = waiting[1:] {
			waiting[0].before = len(kept)
		}
		if unwanted(i) {
			continue
		}
		kept = append(kept, e)
		if s.tracks != nil {
			tracks = append(tracks, s.tracks[i])
		}
	}
	s.Events = slices.Clip(kept)
	s.tracks = tracks
}

// trackName reads Latin-1 where a name is not UTF-8.
func trackName(data []byte) string {
	name := []rune(string(data))
	if !utf8.Valid(data) {
		name = name[:0]
		for _, b := range data {
			name = append(name, rune(b))
		}
	}
	return strings.Trim(string(name[:min(len(name), longestName)]), " \x00")
}
