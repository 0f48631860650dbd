package waveguide

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/simd"
	"github.com/aliquot-piano/aliquot/internal/stringing"
	"github.com/aliquot-piano/aliquot/voices/internal/harp"
)

// hammer joins a key's felt hammer to its delay line.
type hammer struct {
	stringing.Hammer
	strings int
	// The strike point lies at the age away; the wave that goes the other way is between
	// towards and the age before it.
	away, towards int
	between       float32

	even, struck simd.Quad // each lane's share of the blow, without and with the una corda
	felt         simd.Quad // each lane's share of the displacement that the hammer meets
	next         engine.Strike
	waiting      bool
	flying       bool
}

type hammers [engine.Keys]hammer

func (h *hammer) build(c *harp.Course, rate float64) {
	h.Hammer, h.strings = c.Plan.NewHammer(c.Tuning, rate), c.Plan.Strings
	span := c.Plan.StrikeAt * c.Period
	h.away = min(int(math.Ceil(c.Agraffe+span/2)), c.Delay)
	age := max(float64(h.away)-span, 2*c.Agraffe-float64(c.Delay))
	h.towards = int(math.Ceil(age))
	h.between = float32(float64(h.towards) - age)
	for i, lane := range c.Plan.Lanes() {
		h.even[i] = float32(lane.Struck)
	}
}

func (h *hammer) throw(strike engine.Strike, woken bool) {
	if h.next, h.waiting = strike, true; woken {
		h.flying = false
		h.Rest()
	}
}

// launch starts the blow. The una corda slides the hammer off one string, and brings felt to
// the others that is softer for being less used.
func (h *hammer) launch() {
	soft, strings := h.next.Soft, float64(h.strings)
	h.struck, h.felt = h.even, simd.Quad{}
	if h.strings > 1 {
		h.struck[h.strings-1] *= float32(1 - soft)
		strings -= soft
	}
	for i := range h.strings {
		h.felt[i] = h.struck[i] / float32(strings)
	}
	h.Throw(stringing.Speed(h.next.Velocity)*(1-0.15*soft), float64(h.strings)/strings, math.Pow(0.4, soft))
	h.waiting, h.flying = false, true
}

// Drive implements harp.Hammers.
func (all *hammers) Drive(c *harp.Course, from, frames int) {
	h := &all[c.Key]
	away, towards := c.Line.From(h.away), c.Line.From(h.towards)
	for t := from; t < from+frames; t++ {
		if h.waiting && t >= h.next.Frame {
			h.launch()
		}
		if !h.flying {
			continue
		}
		var free float32
		for i, share := range h.felt[:stringing.SidewaysLane] {
			free += share * (away[t][i] - towards[t][i] - h.between*(towards[t+1][i]-towards[t][i]))
		}
		wave := float32(h.Step(float64(free)))
		for i, share := range h.struck {
			away[t][i] += share * wave
		}
	}
	h.flying = h.flying && !h.Done()
	c.Driven = h.flying || h.waiting
}
