// Package learn reads a player's meaning from MIDI: the range of a pedal, the value of a learned controller, and
// the program changes that choose a preset. Nothing here is for the callback.
package learn

import (
	"fmt"
	"strconv"
	"time"

	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/internal/host/setup"
)

// PedalInstructions tell the player what to do.
const PedalInstructions = "Press the sustain pedal to the floor once, and let it go. To set the zone limits too, " +
	"pause for a second on the way down where sustain should start, and again where it should be full."

const (
	// pauseTime is a stop of the foot that marks a limit, and restTime one that ends the lesson.
	pauseTime, restTime = 700 * time.Millisecond, 700 * time.Millisecond
	// tremor is how far a foot that means to keep still may move.
	tremor = 2
	// leastTravel tells a press from a pedal's own noise.
	leastTravel = 20
)

// PedalHabit is what a lesson finds. The limits are depths of 127, or both 0 if the foot did not pause.
type PedalHabit struct {
	setup.PedalRange
	PartFrom, FullFrom int
}

func (h PedalHabit) String() string {
	words := fmt.Sprintf("the pedal sends %d at rest and %d on the floor", h.Up, h.Down)
	if h.FullFrom > 0 {
		words += fmt.Sprintf("; part pedal is from %d to %d of 127", h.PartFrom, h.FullFrom)
	}
	return words
}

// Store puts the habit into a player's settings.
func (h PedalHabit) Store(s *prefs.Settings) {
	s.PedalUp, s.PedalDown = h.Up, h.Down
	if h.FullFrom > 0 {
		s.Keep("pedal.part_from", strconv.Itoa(h.PartFrom))
		s.Keep("pedal.full_from", strconv.Itoa(h.FullFrom))
	}
}

type place struct {
	value int
	at    time.Duration
}

// PedalLesson watches one press. Its zero value is ready.
type PedalLesson struct {
	places    []place // where the foot was, each more than a tremor from the last
	low, high int
	last      int
}

func apart(a, b int) int { return max(a-b, b-a) }

// Hear takes a value of CC64.
func (l *PedalLesson) Hear(value int, at time.Duration) {
	if len(l.places) == 0 {
		l.low, l.high = value, value
	}
	if len(l.places) == 0 || apart(value, l.places[len(l.places)-1].value) > tremor {
		l.places = append(l.places, place{value, at})
	}
	l.low, l.high = min(l.low, value), max(l.high, value)
	l.last = value
}

// Learned is true once the pedal has been down, and has come to rest again.
func (l *PedalLesson) Learned(now time.Duration) (h PedalHabit, done bool) {
	if l.high-l.low < leastTravel || now-l.places[len(l.places)-1].at < restTime {
		return h, false
	}
	h.Up, h.Down = l.low, l.high
	if apart(l.last, l.high) < apart(l.last, l.low) {
		h.Up, h.Down = l.high, l.low
	}
	// A switch says nothing until it is down. Any other pedal ends about where it started.
	if len(l.places) > 2 && (apart(l.last, h.Up) > 2*tremor || l.oneWay()) {
		return h, false
	}
	var pauses []int
	for i, p := range l.places[:len(l.places)-1] {
		if apart(p.value, h.Down) <= tremor {
			break
		}
		if apart(p.value, h.Up) > tremor && l.places[i+1].at-p.at >= pauseTime {
			pauses = append(pauses, int(h.Even(byte(p.value))))
		}
	}
	if len(pauses) == 2 && pauses[0] < pauses[1] {
		h.PartFrom, h.FullFrom = pauses[0], pauses[1]
	}
	return h, true
}

// oneWay reports a foot that has only gone one way so far.
func (l *PedalLesson) oneWay() bool {
	return apart(l.places[0].value, l.places[len(l.places)-1].value) >= l.high-l.low-2*tremor
}
