package stringing

import (
	"reflect"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// NoDegree marks a key that a KeyMap leaves out.
const NoDegree = -1 << 31

// KeyMap is a Scala keyboard mapping: which degree of a scale each note plays.
type KeyMap struct {
	// First and Last bound the notes that play. Middle has the first of Degrees.
	First, Last, Middle int
	// The note Reference sounds at ReferenceHz.
	Reference   int
	ReferenceHz float64
	// Degrees repeat along the keyboard, each time higher by the degree Octave, or by the scale's
	// period if that is 0. With none, successive notes play successive degrees.
	Degrees []int
	Octave  int
}

// MapKeys gives a tuning a keyboard map, or none for nil. The map may not change afterwards.
func MapKeys(t *Tuning, m *KeyMap) { t.keyMap = m }

// SameKeyMap reports whether two tunings map the keys alike.
func SameKeyMap(a, b *Tuning) bool { return reflect.DeepEqual(a.keyMap, b.keyMap) }

// Has reports whether the pattern gives a note a degree.
func (m *KeyMap) Has(note int) bool {
	_, degree := m.degree(note)
	return degree != NoDegree
}

func (m *KeyMap) degree(note int) (repeats, degree int) {
	if len(m.Degrees) == 0 {
		return 0, note - m.Middle
	}
	repeats, step := floorDivide(note-m.Middle, len(m.Degrees))
	return repeats, m.Degrees[step]
}

// pitch is on the scale of MIDI notes. The strings of a key that is left out keep their usual pitch.
func (m *KeyMap) pitch(scale []float64, note int) float64 {
	if !m.Has(note) {
		return float64(note)
	}
	octave := scale[len(scale)-1]
	if m.Octave != 0 {
		octave = degreeCents(scale, m.Octave)
	}
	cents := func(note int) float64 {
		repeats, degree := m.degree(note)
		return float64(repeats)*octave + degreeCents(scale, degree)
	}
	return 69 + (cents(note)-cents(m.Reference)+dsp.Cents(m.ReferenceHz/440))/100
}

// Unmapped marks the keys that a keyboard map leaves out.
func (t *Tuning) Unmapped() (keys [piano.Keys]bool) {
	for key := range keys {
		m, note := t.keyMap, key+piano.LowestNote
		keys[key] = m != nil && (note < m.First || note > m.Last || !m.Has(note))
	}
	return keys
}
