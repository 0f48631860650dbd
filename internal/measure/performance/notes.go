package performance

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

// At a CC64 of pedalFree every piano's strings are free, and under pedalDamped they are all damped.
const pedalDamped, pedalFree = 56, 90

// note is one strike. Its times are in seconds.
type note struct {
	key, velocity int
	on            float64
	// Until free, no damper touches the string, and from damped on one rests on it. At again the key is struck anew.
	free, damped, again float64
}

// notesOf lists a song's strikes in order of time.
func notesOf(song *midiio.Song) (notes []note) {
	var last [piano.Keys]int // Each is an index of notes, plus one.
	var down [piano.Keys]bool
	var pedal byte
	never := math.Inf(1)
	for _, e := range song.Events {
		key := piano.Key(int(e.Data1))
		switch {
		case midi.Releases(e.Status, e.Data2):
			down[key] = false
		case isStrike(e):
			if last[key] > 0 {
				notes[last[key]-1].again = e.Seconds
			}
			notes = append(notes, note{key: key, velocity: int(e.Data2), on: e.Seconds, free: never, damped: never, again: never})
			last[key] = len(notes)
			down[key] = true
			continue
		case e.Status&^15 == midi.ControlChange && e.Data1 == midi.Sustain:
			pedal = e.Data2
		default:
			continue
		}
		for key, index := range &last {
			if index > 0 && !down[key] {
				notes[index-1].release(e.Seconds, pedal)
			}
		}
	}
	return notes
}

// release takes the pedal's depth at a time when the key is up.
func (n *note) release(seconds float64, pedal byte) {
	if pedal < pedalFree {
		n.free = min(n.free, seconds)
	}
	if pedal < pedalDamped {
		n.damped = min(n.damped, seconds)
	}
}

// freeSeconds is how long the note rings undisturbed.
func (n *note) freeSeconds() float64 { return min(n.free, n.again) - n.on }

func isStrike(e midiio.Timed) bool { return e.Status&^15 == midi.NoteOn && e.Data2 > 0 }
