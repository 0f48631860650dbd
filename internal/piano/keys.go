package piano

import (
	"math"
	"strconv"
	"strings"
)

const (
	// Keys is the number of keys.
	Keys = 88
	// LowestNote is the MIDI note of key 0.
	LowestNote = 21
	// HighestNote is the MIDI note of the last key.
	HighestNote = LowestNote + Keys - 1
	// Regions is the number of stretches of bridge whose force is summed apart.
	Regions = 8
	// MostCents is the furthest that a key is retuned as it plays.
	MostCents = 250
	// DBPerVelocity is how much louder each step of velocity makes a voice, before the law of dynamics: 38 dB in all.
	DBPerVelocity = 0.3
)

var names = [12]string{"C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"}

// Region is the stretch of bridge that a key's strings cross.
func Region(key int) int { return key * Regions / Keys }

// Key is the key that plays a note. A note beyond the keyboard moves in by octaves.
func Key(note int) int {
	for note < LowestNote {
		note += 12
	}
	for note > HighestNote {
		note -= 12
	}
	return note - LowestNote
}

// Name spells a note, with middle C as C4.
func Name(note int) string { return names[(note%12+12)%12] + strconv.Itoa(note/12-1) }

// Parse reads a note name such as C4, f#2 or Bb-1.
func Parse(name string) (note int, ok bool) {
	name = strings.ToLower(name)
	if name == "" || name[0] < 'a' || name[0] > 'g' {
		return 0, false
	}
	note, name = [...]int{9, 11, 0, 2, 4, 5, 7}[name[0]-'a'], name[1:]
	switch {
	case strings.HasPrefix(name, "#"):
		note, name = note+1, name[1:]
	case strings.HasPrefix(name, "b"):
		note, name = note-1, name[1:]
	}
	octave, err := strconv.Atoi(name)
	return note + 12*(octave+1), err == nil && octave >= -1 && octave <= 9
}

// Hz is a note's pitch in equal temperament, with A4 at 440 Hz.
func Hz(note float64) float64 { return 440 * math.Exp2((note-69)/12) }

// Tuning places the partials of one key.
type Tuning struct {
	// FirstHz is the frequency of the first partial.
	FirstHz float64
	// Inharmonicity is B in f(n) = n f0 sqrt(1 + B n²).
	Inharmonicity float64
}

// F0 is the pitch that the string would have with no stiffness.
func (t Tuning) F0() float64 { return t.FirstHz / math.Sqrt(1+t.Inharmonicity) }

// PartialHz is the frequency of partial n, from 1.
func (t Tuning) PartialHz(n float64) float64 {
	// Lehtonen et al. 2007, Eq. 1.
	return n * t.F0() * math.Sqrt(1+t.Inharmonicity*n*n)
}

// PartialAt is the inverse of PartialHz.
func (t Tuning) PartialAt(hz float64) float64 {
	ratio := hz / t.F0()
	return ratio * math.Sqrt(2/(1+math.Sqrt(1+4*t.Inharmonicity*ratio*ratio)))
}

// RoundTripSeconds is how long a wave near partial n takes to cross the string and return.
func (t Tuning) RoundTripSeconds(n float64) float64 {
	stiff := t.Inharmonicity * n * n
	return math.Sqrt(1+stiff) / (1 + 2*stiff) / t.F0()
}
