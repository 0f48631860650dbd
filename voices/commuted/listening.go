package commuted

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/head"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// placing brings each region's strings and knocks to a listener's ears from its own direction.
type placing struct {
	head     *head.Head
	from, to float32 // the share of the sound that is placed, at the ends of this block
	rows     *[engine.Regions]simd.Row
}

func newPlacing(rate float64) placing {
	return placing{head: head.New(engine.Regions, rate), rows: simd.New[[engine.Regions]simd.Row]()}
}

func (p *placing) on() bool { return p.from > 0 || p.to > 0 }

// air is where a key's knock goes.
func (p *placing) air(key int, bus *engine.Bus) *simd.Row {
	if p.on() {
		return &p.rows[engine.Region(key)]
	}
	return (*simd.Row)(&bus.Left)
}

// process replaces the bus's stereo, if the listener calls for that. A region's force is also its sound.
func (p *placing) process(listener engine.Listener, bus *engine.Bus) {
	if !p.on() {
		p.head.Bypass()
		return
	}
	stereo := [2]simd.Row{bus.Left, bus.Right}
	for region := range p.rows {
		row := &p.rows[region]
		if p.from < 1 || p.to < 1 {
			dsp.AddRow(&stereo[0], row)
			dsp.AddRow(&stereo[1], row)
		}
		for t := range row {
			row[t] += bus.Force[t][region] * (math.Sqrt2 / 2)
		}
		p.head.Hear(region, listener.RegionDegrees(region), row)
		*row = simd.Row{}
	}
	simd.Blend(&stereo, p.head.Mix(), p.from, p.to)
	bus.Left, bus.Right = stereo[0], stereo[1]
}
