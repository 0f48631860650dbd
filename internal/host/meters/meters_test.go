package meters

import (
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestWorkIsShedNearTheDeadlineAndTakenBack(t *testing.T) {
	var g LoadShedder
	run := func(load float64, callbacks int) (level int) {
		for range callbacks {
			level = g.Follow(time.Duration(load*float64(2*time.Millisecond)), 2*time.Millisecond)
		}
		return level
	}
	for i, c := range []struct {
		load             float64
		callbacks, level int
	}{{0.1, 100, 0}, {9, 1, 0}, {0.1, 10, 0}, {0.9, 8, 1}, {0.9, 100, engine.MostLoadShedding}, {0.5, 5000, engine.MostLoadShedding}, {0.2, 600, 3}, {0.2, 1600, 0}} {
		if got := run(c.load, c.callbacks); got != c.level {
			t.Errorf("step %d: level %d, want %d", i, got, c.level)
		}
	}
}

func TestMeterGivesLoadsAndBlamesXrunsRightly(t *testing.T) {
	var m Load
	for i := range 1000 {
		m.Add(time.Duration(1+i/980)*100*time.Microsecond, time.Millisecond, i == 500)
	}
	m.Add(1500*time.Microsecond, time.Millisecond, false)
	m.Add(100*time.Microsecond, time.Millisecond, true)
	all := m.Read()
	pianotest.Within(t, "median", all.Percentile(0.5), 0.099, 0.101)
	pianotest.Within(t, "p99", all.Percentile(0.99), 0.198, 0.202)
	pianotest.Within(t, "worst", all.Percentile(1), 1.485, 1.515)
	if m.late.Load() != 1 || m.xruns.Load() != 2 || m.ours.Load() != 1 {
		t.Error(m.late.Load(), m.xruns.Load(), m.ours.Load())
	}
}
