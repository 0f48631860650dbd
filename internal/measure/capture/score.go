package capture

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

const (
	// A note sounds within slackSeconds of where those before it lead, since two recorders' clocks drift apart.
	slackSeconds = 0.15
	// matchShare of a score's notes must be heard, and it may have mostScoreNotes.
	matchShare, mostScoreNotes = 0.6, 2000
)

// nameByScore finds a score's notes among some sounds, whenever either recording was started. It also names those that it misses.
func nameByScore(sounds []*sound, score *midiio.Song) (notes []*sound, unheard []string, err error) {
	strikes := slices.DeleteFunc(slices.Clone(score.Events), func(e midiio.Timed) bool {
		return !midi.Presses(e.Status, e.Data2) || e.Data1 < piano.LowestNote || e.Data1 > piano.HighestNote
	})
	if len(strikes) == 0 || len(strikes) > mostScoreNotes {
		return nil, nil, fmt.Errorf("the MIDI file has %d notes; one of a take has from 1 to %d", len(strikes), mostScoreNotes)
	}
	sounds = slices.DeleteFunc(slices.Clone(sounds), func(s *sound) bool { return len(s.guesses) == 0 })
	var matched []*sound
	var offset float64
	most := 0.0
	for _, s := range sounds { // any clear sound may be one of the first strikes
		for _, first := range strikes[:min(len(strikes), 12)] {
			g := s.best()
			if math.Abs(place(g.Pitch)-float64(first.Data1)) < mostOff {
				found, off, worth := follow(sounds, strikes, s.at-first.Seconds)
				if worth > most {
					matched, offset, most = found, off, worth
				}
			}
		}
	}
	for i, s := range matched {
		e := strikes[i]
		if s == nil {
			unheard = append(unheard, fmt.Sprintf("%s at velocity %d: it is not heard alone", piano.Name(int(e.Data1)), e.Data2))
		} else {
			s.pitch, _ = s.as(int(e.Data1), offset)
			s.velocity = int(e.Data2)
			notes = append(notes, s)
		}
	}
	if float64(len(notes)) < matchShare*float64(len(strikes)) {
		return nil, nil, errors.New("the MIDI file is not of this recording, or its notes are not played one at a time")
	}
	return notes, unheard, nil
}

// follow pairs each strike with a sound or nil, from a first delay. It also gives how many semitones the piano is off
// pitch, and what the pairing is worth: evenly spaced notes also pair with their neighbours, a semitone off.
func follow(sounds []*sound, strikes []midiio.Timed, delay float64) (matched []*sound, offset, worth float64) {
	var offsets []float64
	matched = make([]*sound, len(strikes))
	for i, e := range strikes {
		next, _ := slices.BinarySearchFunc(sounds, e.Seconds+delay-slackSeconds, func(s *sound, at float64) int { return cmp.Compare(s.at, at) })
		if next < len(sounds) && sounds[next].at < e.Seconds+delay+slackSeconds {
			matched[i] = sounds[next]
			delay = (delay + sounds[next].at - e.Seconds) / 2
			sounds = sounds[next+1:]
			offsets = append(offsets, place(matched[i].best().Pitch)-float64(e.Data1))
		}
	}
	offset = analysis.Median(offsets)
	for i, s := range matched {
		if s == nil {
			continue
		}
		key := int(strikes[i].Data1)
		pitch, _ := s.as(key, offset)
		if math.Abs(offset) > mostOff || math.Abs(place(pitch)-offset-float64(key)) > 2*doubt.At(float64(key)) {
			matched[i] = nil
		} else {
			worth++
		}
	}
	return matched, offset, worth - math.Abs(offset)/mostOff
}

// sameVelocity is how near two strikes of a key are that count as one strength.
const sameVelocity = 6

// distinct drops each note that was played again, unless the later one is worse.
func distinct(notes []*sound) (kept []*sound) {
	for _, n := range notes {
		i := slices.IndexFunc(kept, func(o *sound) bool {
			return o.key() == n.key() && max(o.velocity-n.velocity, n.velocity-o.velocity) <= sameVelocity
		})
		if i < 0 {
			kept = append(kept, n)
		} else if n.fault == "" || kept[i].fault != "" {
			kept[i] = n
		}
	}
	return kept
}

// IsScore reports whether a file's name is that of a MIDI file.
func IsScore(name string) bool {
	return slices.Contains([]string{".mid", ".midi", ".rmi"}, strings.ToLower(filepath.Ext(name)))
}
