package live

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

// governor chooses how much work to shed.
type governor struct {
	load   float64
	thrift int
	since  time.Duration // the last step, or the last time that the load was not low
}

// follow takes one callback's time, and returns the thrift for the next.
func (g *governor) follow(took, period time.Duration) int {
	// One slow callback is the system's doing, so it takes several to count.
	g.load += (min(float64(took)/float64(period), 1.2) - g.load) / 4
	switch g.since += period; {
	case g.load > highLoad && g.thrift < engine.MostThrift && (g.thrift == 0 || g.since >= shedTime):
		g.thrift, g.since = g.thrift+1, 0
	case g.load > lowLoad:
		g.since = min(g.since, shedTime)
	case g.thrift > 0 && g.since >= easeTime:
		g.thrift, g.since = g.thrift-1, 0
	}
	return g.thrift
}
