package modal

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// Most modes ring at a lowered rate. Free modes are known ahead, so they run early by the interpolator's
// delay. A strike is not: its block is rung at the full rate, and it is then written into the
// interpolator's past as if it had always been there. So the lowered rate neither delays nor blurs an attack.
const (
	// loweredHz is about that rate, and usable the share of it that a mode may have before any retuning.
	loweredHz, usable = 12000, 0.31
	// taps of the interpolator, with this window, put its images 80 dB down.
	taps, windowShape = 14, 8
	// A mode that dies faster than briefNepers a second is too wide for that rate.
	briefNepers = 1000
)

// lowering is the number of frames in a sample of the lowered rate.
func lowering(rate float64) int {
	return dsp.Clamp(1<<int(max(math.Round(math.Log2(rate/loweredHz)), 0)), simd.ProductStep, simd.Frames)
}

// fade is a gain that moves in a line over one block.
type fade struct{ from, to float32 }

// ringer sums the sound of groups of modes, over all lanes.
type ringer struct {
	batch  []*simd.Modes
	filler *simd.Modes
	sides  *[2]simd.Block
	rows   *[2]simd.Row
	rung   bool
}

func newRinger(groups int) ringer {
	return ringer{
		batch: make([]*simd.Modes, 0, groups+simd.RingStep), filler: simd.New[simd.Modes](),
		sides: simd.New[[2]simd.Block](), rows: simd.New[[2]simd.Row](),
	}
}

func (r *ringer) add(groups []*simd.Modes) { r.batch = append(r.batch, groups...) }

// ring empties the batch into some samples.
func (r *ringer) ring(from, to int) {
	for len(r.batch)%simd.RingStep != 0 {
		r.batch = append(r.batch, r.filler)
	}
	simd.Ring(r.batch, r.sides, from, to)
	r.rung, r.batch = r.rung || len(r.batch) > 0, r.batch[:0]
}

// fold moves what has rung to the rows, and reports whether there was any.
func (r *ringer) fold() (rung bool) {
	if rung, r.rung = r.rung, false; rung {
		simd.Fold(&r.rows[0], &r.sides[0])
		simd.Fold(&r.rows[1], &r.sides[1])
	}
	return rung
}

// pour adds the rows, from a sample on, to a region's two lanes.
func (r *ringer) pour(out []simd.Vec, first, region int, gain fade) {
	left, right, step := r.rows[0][first:][:len(out)], r.rows[1][first:][:len(out)], (gain.to-gain.from)/float32(len(out))
	for t := range out {
		lanes := (*[2]float32)(out[t][2*region:])
		gain.from += step
		lanes[0], lanes[1] = lanes[0]+gain.from*left[t], lanes[1]+gain.from*right[t]
	}
}

// slot is a stretch of the lowered ringer's block. Several regions share one, so that it is folded less often.
type slot struct {
	region int
	gain   fade
}

// mixer rings modes at both rates into a block that has a left and a right lane for each region.
type mixer struct {
	full, lowered, rewound ringer
	out                    *simd.Block

	frames, samples int // in a lowered sample, and those in a block
	weights         []float32
	line            dsp.Line[simd.Vec]
	slots           []slot
	struck          []simd.Vec // what this block's strikes add to the line's past
	strikes         bool
	draining        int // blocks until the line is empty
}

func newMixer(rate float64, groups int) mixer {
	m := mixer{
		full: newRinger(groups), lowered: newRinger(groups), rewound: newRinger(groups), out: simd.New[simd.Block](),
		frames: lowering(rate), line: dsp.NewLine[simd.Vec](taps - 1), struck: simd.Make[simd.Vec](taps - 1),
	}
	m.samples, m.slots = simd.Frames/m.frames, make([]slot, 0, m.frames)
	for phase := range m.frames {
		for tap := range taps {
			x := float64(tap-taps/2) + float64(m.frames-1-phase)/float64(m.frames) + 1e-9
			m.weights = append(m.weights, float32(math.Sin(math.Pi*x)/(math.Pi*x)*dsp.Kaiser(2*x/taps, windowShape)))
		}
	}
	return m
}

// strike rings one key through the block in which it is struck.
func (m *mixer) strike(k *key, s *engine.Strike, gain fade) {
	m.full.ring(0, simd.Frames)
	m.full.add(k.full.awake)
	m.full.ring(0, s.Frame)
	m.lowered.add(k.lowered.awake)
	m.ringLowered()
	k.strike(s)
	m.full.add(k.full.awake)
	m.full.add(k.lowered.onset)
	m.full.ring(s.Frame, simd.Frames)

	k.lowered.rewind()
	m.rewound.add(k.lowered.past)
	if m.rewound.ring(0, len(m.struck)); m.rewound.fold() {
		m.rewound.pour(m.struck, 0, engine.Region(k.index), fade{gain.to, gain.to})
	}
	k.lowered.join()
	m.strikes = true
}

func (m *mixer) ringLowered() { m.lowered.ring(len(m.slots)*m.samples, (len(m.slots)+1)*m.samples) }

// flush adds all that has rung since the last one to a region.
func (m *mixer) flush(region int, gain fade) {
	if m.full.ring(0, simd.Frames); m.full.fold() {
		m.full.pour(m.out[:], 0, region, gain)
	}
	m.ringLowered()
	if m.slots = append(m.slots, slot{region, gain}); len(m.slots) == cap(m.slots) {
		m.emptySlots()
	}
	m.draining = taps/m.samples + 2
}

func (m *mixer) emptySlots() {
	if m.lowered.fold() {
		for i, s := range m.slots {
			m.lowered.pour(m.line.From(0)[:m.samples], i*m.samples, s.region, s.gain)
		}
	}
	m.slots = m.slots[:0]
}

// end completes the block.
func (m *mixer) end() {
	m.emptySlots()
	p := simd.Product{Rows: m.frames, Terms: taps, OutRow: simd.Lanes, WeightRow: taps, WeightTerm: 1, InTerm: simd.Lanes, Add: true}
	for i := range m.samples {
		p.Run(simd.Floats(m.out[i*m.frames:]), m.weights, simd.Floats(m.line.From(taps-1-i)))
	}
	if m.line.Advance(m.samples); m.strikes {
		past := simd.Floats(m.line.From(len(m.struck)))
		for i, x := range simd.Floats(m.struck) {
			past[i] += x
		}
		clear(m.struck)
		m.strikes = false
	}
	clear(m.line.From(0)[:m.samples])
	m.draining--
}

func (m *mixer) clear() {
	m.line.Clear()
	clear(m.line.From(0)[:m.samples])
	m.draining = 0
}
