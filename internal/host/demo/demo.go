// Package demo holds the music that is built in.
package demo

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/midiio"
)

type score struct{ midiio.Song }

func (s *score) note(at, seconds float64, note, velocity int) {
	s.Events = append(s.Events,
		midiio.Timed{Seconds: at, Status: 0x90, Data1: byte(note), Data2: byte(velocity)},
		midiio.Timed{Seconds: at + seconds, Status: 0x80, Data1: byte(note), Data2: 64})
	s.NotesRead++
}

// pedal moves the foot from one depth to another.
func (s *score) pedal(at, seconds, from, to float64) {
	const steps = 12
	for i := 1.0; i <= steps; i++ {
		depth := from + (to-from)*(1-math.Cos(math.Pi*i/steps))/2
		s.Events = append(s.Events, midiio.Timed{Seconds: at + seconds*i/steps, Status: 0xB0, Data1: 64, Data2: byte(depth)})
	}
}

func (s *score) end(seconds float64) *midiio.Song {
	slices.SortStableFunc(s.Events, func(a, b midiio.Timed) int { return cmp.Compare(a.Seconds, b.Seconds) })
	s.Seconds = seconds
	return &s.Song
}

func notes(names string) (list []int) {
	for name := range strings.FieldsSeq(names) {
		note, _ := piano.Parse(name)
		list = append(list, note)
	}
	return list
}

// Song is a short prelude. Its second and fourth bars are half-pedalled, and its last chord is
// let out slowly through the part-pedal zone.
func Song() *midiio.Song {
	const barSeconds = 1.9
	bars := []struct {
		left, right string
		velocity    int
		depth       float64
	}{
		{"Db2 Ab2 F3 Ab3 Db4 F4", "Ab4 Db5 F5", 58, 120},
		{"Bb1 F2 Db3 F3 Bb3 Db4", "Ab5 Gb5 F5 Eb5 Db5 C5", 68, 66},
		{"Gb1 Gb2 Db3 Bb3 Eb4 Gb4", "Bb4 Eb5 Bb5", 84, 120},
		{"Ab1 Ab2 Eb3 Gb3 C4 Eb4", "Db6 C6 Bb5 Ab5 Gb5 Eb5", 76, 60},
	}
	var s score
	at := 0.2
	depth := 0.0
	for _, bar := range bars {
		for hand, line := range [][]int{notes(bar.left), notes(bar.right)} {
			step := barSeconds / float64(len(line))
			for i, note := range line {
				velocity := bar.velocity + 14*hand - 3*i
				s.note(at+float64(i)*step, 1.05*step, note, velocity)
			}
		}
		s.pedal(at, 0.08, depth, 10)
		s.pedal(at+0.14, 0.1, 10, bar.depth)
		at = at + barSeconds
		depth = bar.depth
	}
	s.pedal(at, 0.08, depth, 10)
	s.pedal(at+0.16, 0.1, 10, 127)
	for i, note := range notes("Db1 Db2 Ab2 F3 Db4 Ab4 F5 Db6 Ab6") {
		s.note(at+0.07*float64(i), 0.7, note, 92-3*i)
	}
	s.pedal(at+1.8, 2, 100, 20)
	return s.end(at + 4)
}

// Heavy is a passage that keeps all 88 keys ringing, under a pedal that moves through its zones.
func Heavy(seconds float64) *midiio.Song {
	var s score
	rng := rand.New(rand.NewPCG(1, 2))
	s.pedal(0, 0.01, 127, 127)
	for at := 0.0; at < seconds; at++ {
		for i, key := range rng.Perm(piano.Keys) {
			s.note(at+float64(i/8)/11, 0.08, key+piano.LowestNote, 50+rng.IntN(70))
		}
		s.pedal(at+0.5, 0.2, 127, 70)
		s.pedal(at+0.75, 0.2, 70, 127)
	}
	return s.end(seconds)
}
