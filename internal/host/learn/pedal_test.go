package learn

import (
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/internal/host/setup"
)

func TestOnePressTeachesRangePolarityAndLimits(t *testing.T) {
	const pause = -1
	for name, c := range map[string]struct {
		values []int
		want   PedalHabit
	}{
		"switch":          {[]int{127, pause, 0}, PedalHabit{PedalRange: setup.PedalRange{Up: 0, Down: 127}}},
		"reversed switch": {[]int{0, 127}, PedalHabit{PedalRange: setup.PedalRange{Up: 127, Down: 0}}},
		"short":           {[]int{26, 50, 80, 100, pause, 70, 40, 20}, PedalHabit{PedalRange: setup.PedalRange{Up: 20, Down: 100}}},
		"reversed":        {[]int{120, 80, 30, 5, 60, 126}, PedalHabit{PedalRange: setup.PedalRange{Up: 126, Down: 5}}},
		"with pauses":     {[]int{5, 20, 40, pause, 41, 70, 90, pause, 127, pause, 60, 0}, PedalHabit{setup.PedalRange{Up: 0, Down: 127}, 40, 90}},
	} {
		var l PedalLesson
		var now time.Duration
		for _, value := range c.values {
			if value == pause {
				now += time.Second
			} else {
				now += 30 * time.Millisecond
				l.Hear(value, now)
			}
			if habit, done := l.Learned(now); done {
				t.Errorf("%s: it ends early, with %+v", name, habit)
			}
		}
		if got, done := l.Learned(now + time.Second); !done || got != c.want {
			t.Errorf("%s: %+v, want %+v", name, got, c.want)
		}
	}
}
