package modal

import (
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// Each mode rings at the lowest of three rates that carries it. Free modes are known ahead, so they run early by the
// interpolator's delay. A strike is not: its block is rung at the full rate, and it is then written into the
// interpolator's past as if it had always been there. So a lowered rate neither delays nor blurs an attack.
const (
	lowest = iota
	middle
	full
	rates
)

// A mode that dies faster than briefNepers a second is too wide for a lowered rate.
const briefNepers = 1000

var (
	// The middle rate is twice the lowest, and its filter lasts as long.
	sincs = [rates]dsp.Sinc{dsp.LoweredSinc, {Taps: 2 * dsp.LoweredSinc.Taps, Beta: dsp.LoweredSinc.Beta}, {Taps: 1}}
	// usable is the share of each rate that a mode may have before any retuning.
	usable = [rates]float64{dsp.LoweredShare, 0.37, 0.47 / stringing.Slack}
)

// framesAt is the number of frames in a sample of each rate.
func framesAt(rate float64) [rates]int {
	return [rates]int{dsp.Lowering(rate), dsp.Lowering(rate) / 2, 1}
}

// rateFor is the lowest rate for a mode, if any can carry it.
func rateFor(hz, nepers, rate float64, frames *[rates]int) (which int, ok bool) {
	for which := range rates {
		if hz > 0 && hz < usable[which]*rate/float64(frames[which]) && (which == full || nepers < briefNepers) {
			return which, true
		}
	}
	return 0, false
}

// fade is a gain that moves in a line over one block.
type fade struct{ from, to float32 }

var unfaded = fade{1, 1}

// summer sums the sound of groups of modes, over all lanes.
type summer struct {
	sides *[2]simd.Block
	rows  *[2]simd.Row
}

func newSummer() summer { return summer{simd.New[[2]simd.Block](), simd.New[[2]simd.Row]()} }

// fold moves the first samples that have rung to the rows.
func (r *summer) fold(samples int) {
	simd.Fold(&r.rows[0], &r.sides[0], samples)
	simd.Fold(&r.rows[1], &r.sides[1], samples)
}

// addTo adds the rows, from a sample on, to the air and to a region's force, which may be nil.
func (r *summer) addTo(air []simd.Pair, force []simd.Half, first int, s slot) {
	left, right := r.rows[0][first:][:len(air)], r.rows[1][first:][:len(air)]
	gain, step, region := s.gain.from, (s.gain.to-s.gain.from)/float32(len(air)), s.region%engine.Regions
	for t := range air {
		gain += step
		l, r := gain*left[t], gain*right[t]
		air[t][0], air[t][1] = air[t][0]+l, air[t][1]+r
		if t < len(force) {
			force[t][region] += l + r
		}
	}
}

// slot is a stretch of a summer's block. Several share one, so that it is folded less often.
type slot struct {
	region uint
	gain   fade
}

// stream is the sound of the modes that ring at one rate.
type stream struct {
	summer
	raiser   dsp.Upsampler
	samples  int // in a block
	slots    []slot
	rung     bool // since the last slot
	draining int  // blocks until the lines are empty

	air dsp.Line[simd.Pair]
	// Only the lowest rate has a force. The others hold what is too high to ring anything audible, and rises of
	// under a millisecond, which the force does without.
	force *dsp.Line[simd.Half]
}

func newStream(frames int, sinc dsp.Sinc) stream {
	return stream{
		summer: newSummer(), raiser: dsp.NewUpsampler(frames, sinc), samples: simd.Frames / frames,
		slots: make([]slot, 0, frames), air: dsp.NewLine[simd.Pair](sinc.Taps - 1),
	}
}

// ring adds to some of the block's samples.
func (s *stream) ring(groups []*simd.Modes, from, to int) {
	first := len(s.slots) * s.samples
	if len(groups) > 0 {
		simd.Ring(groups, s.sides, first+from, first+to)
		s.rung = true
	}
}

// flush gives all that has rung since the last one its region and its gain.
func (s *stream) flush(to slot) {
	if !s.rung {
		return
	}
	s.rung, s.slots = false, append(s.slots, to)
	if len(s.slots) == cap(s.slots) {
		s.emptySlots()
	}
}

func (s *stream) emptySlots() {
	if len(s.slots) == 0 {
		return
	}
	s.fold(len(s.slots) * s.samples)
	for i, slot := range s.slots {
		s.add(&s.summer, i*s.samples, 0, s.samples, slot)
	}
	s.slots = s.slots[:0]
}

// add pours a summer's samples, from its first, into the lines from some samples ago.
func (s *stream) add(r *summer, first, ago, count int, to slot) {
	var force []simd.Half
	if s.force != nil {
		force = s.force.From(ago)
	}
	r.addTo(s.air.From(ago)[:count], force, first, to)
	s.draining = s.raiser.Taps/s.samples + 2
}

// advance ends the block.
func (s *stream) advance() {
	s.air.Advance(s.samples)
	if s.force != nil {
		s.force.Advance(s.samples)
	}
	s.clearBlock()
	s.draining--
}

func (s *stream) clearBlock() {
	clear(s.air.From(0)[:s.samples])
	if s.force != nil {
		clear(s.force.From(0)[:s.samples])
	}
}

func (s *stream) scale(gain float32) {
	s.air.Scale(gain)
	if s.force != nil {
		s.force.Scale(gain)
	}
}

func (s *stream) clear() {
	s.air.Clear()
	if s.force != nil {
		s.force.Clear()
	}
	s.clearBlock()
	s.draining = 0
}
