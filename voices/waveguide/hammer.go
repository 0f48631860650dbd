package waveguide

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/voices/internal/stringbank"
)

// hammer joins a key's felt hammer to its delay line.
type hammer struct {
	stringing.Hammer
	// At the strike point, the wave that leaves for the bridge has the age away in the delay line.
	// The one that goes to the agraffe has the age towards, less the fraction between.
	away, towards int
	between       float32

	struck  simd.Quad // each lane's share of the blow
	felt    simd.Quad // each lane's share of the displacement that the hammer meets
	next    engine.Strike
	waiting bool
	flying  bool
}

func (h *hammer) place(ks *stringbank.KeyStrings) {
	h.Retune(&ks.Plan, ks.Tuning)
	span := ks.Plan.StrikeAt * ks.Period
	h.away = ks.StrikeAge()
	age := max(float64(h.away)-span, float64(ks.Step))
	h.towards = int(math.Ceil(age))
	h.between = float32(float64(h.towards) - age)
}

func (h *hammer) throw(strike engine.Strike, woken bool) {
	h.next = strike
	h.waiting = true
	if woken {
		h.flying = false
		h.Rest()
	}
}

func (h *hammer) launch(ks *stringbank.KeyStrings) {
	plan, soft := &ks.Plan, h.next.Soft
	struck, strings := plan.Struck(soft)
	for i, share := range struck {
		h.struck[i] = share * float32(ks.StrikeGain)
	}
	for i := range plan.Strings { // the hammer meets its own waves at the size that it gave them
		h.felt[i] = struck[i] / float32(strings*ks.StrikeGain)
	}
	h.Throw(stringing.Speed(h.next.Velocity)*stringing.SoftSpeed(soft), float64(plan.Strings)/strings, stringing.SoftFelt(soft))
	h.waiting, h.flying = false, true
}

func (h *hammer) drive(ks *stringbank.KeyStrings, from, frames int) {
	away, towards := ks.Line.From(h.away), ks.Line.From(h.towards)
	for t := from; t < from+frames; t++ {
		if h.waiting && t >= h.next.Frame {
			h.launch(ks)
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
	ks.Driven = h.flying || h.waiting
}
