package meters

import (
	"time"

	"github.com/aliquot-piano/aliquot/engine"
)

const (
	// Work is shed while the load is over highLoad, a step each shedTime, and taken back under
	// lowLoad, a step each easeTime.
	highLoad, lowLoad = 0.7, 0.4
	shedTime          = 40 * time.Millisecond
	easeTime          = time.Second
)

// LoadShedder chooses how much work to shed.
type LoadShedder struct {
	load  float64
	level int
	since time.Duration // It is the time since the last step, or since the load was last above lowLoad.
}

// Follow takes one callback's time, and returns the level of load shedding for the next. It is for the callback.
func (s *LoadShedder) Follow(took, period time.Duration) int {
	// One slow callback is the system's doing, so it takes several to count.
	s.load += (min(float64(took)/float64(period), 1.2) - s.load) / 4
	s.since += period
	switch {
	case s.load > highLoad && s.level < engine.MostLoadShedding && (s.level == 0 || s.since >= shedTime):
		s.level++
		s.since = 0
	case s.load > lowLoad:
		s.since = min(s.since, shedTime)
	case s.level > 0 && s.since >= easeTime:
		s.level--
		s.since = 0
	}
	return s.level
}
