// Package head brings sounds from their directions to a listener's two ears, with no latency at the nearer one.
// Everything but New is safe in the callback.
package head

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// The head is the sphere of Brown and Duda 1998: each ear has a delay, and a shadow of one pole and one zero.
// These sizes suit it to the KEMAR of Gardner and Martin 1994, for directions in front.
const (
	// MostDegrees is the widest direction for which they hold. Directions count to the right from straight ahead.
	MostDegrees = 45
	// radiusSeconds is the time that sound takes for the head's radius.
	radiusSeconds = 240e-6
	// The ears differ by bassDB at all frequencies, and by shadowDB more above shadowHz, times the sine of the direction.
	bassDB, shadowDB, shadowHz = 2.4, 16, 900
)

// ear is one ear's answer to a direction.
type ear struct{ gain, treble, delaySeconds float64 }

func ears(degrees float64) (both [2]ear) {
	angle := dsp.Clamp(degrees, -MostDegrees, MostDegrees) * math.Pi / 180
	for side, towards := range [2]float64{-angle, angle} {
		sine := math.Sin(towards)
		both[side] = ear{dsp.Gain(bassDB * sine / 2), dsp.Gain(shadowDB * sine / 2), max(-radiusSeconds*(towards+sine), 0)}
	}
	return both
}

// Response is the gain of the left and right ear for a tone from a direction.
func Response(degrees, hz float64) (gains [2]complex128) {
	for side, e := range ears(degrees) {
		shadow := complex(1, e.treble*hz/shadowHz) / complex(1, hz/shadowHz)
		gains[side] = shadow * cmplx.Rect(e.gain, -2*math.Pi*hz*e.delaySeconds)
	}
	return gains
}

const (
	// fadeSeconds is how long the head takes to come in or to go.
	fadeSeconds = 0.05
	// A source that moves any faster than degreesPerSecond would be heard to bend its pitch.
	degreesPerSecond = 400
	// delayTaps make a delay of a fraction of a frame.
	delayTaps = 4
	// mostTaps hold the longest delay at 192 kHz.
	mostTaps = 80
)

// Head hears several sources. The pole of their shadows is the same, so it is applied once, to their sum.
type Head struct {
	rate        float64
	sources     []source
	share       float32
	shortDelays bool // At this rate a source needs only its last block.
	resting     bool // Nothing has been heard since Clear, so a change needs no glide.

	pole       simd.Recursion
	states     [2]simd.Quad
	sum, moved *[2]simd.Row
	before     *[2]simd.Row
}

type source struct {
	degrees float64
	taps    int
	weights [2 * mostTaps]float32 // for left and then right, each with the oldest frame first
	line    [mostTaps + simd.Frames]float32
	ringing int // frames until the line is empty
}

// New builds a head for some sources, which are straight ahead.
func New(sources int, rate float64) *Head {
	h := &Head{
		rate: rate, sources: make([]source, sources), resting: true,
		shortDelays: int(ears(MostDegrees)[0].delaySeconds*rate)+delayTaps <= simd.Frames,
		sum:         simd.New[[2]simd.Row](), moved: simd.New[[2]simd.Row](), before: simd.New[[2]simd.Row](),
	}
	k := rate / (math.Pi * shadowHz)
	keep := float32((k - 1) / (k + 1))
	h.pole.Set(&simd.StateSpace{Out: [3]float32{keep, 0, 1}, Next: [2][3]float32{{keep, 0, 1}}})
	for i := range h.sources {
		h.sources[i].design(rate)
	}
	return h
}

// design gives each ear a Lagrange delay, followed by the zero of its shadow.
func (s *source) design(rate float64) {
	both, k := ears(s.degrees), rate/(math.Pi*shadowHz)
	firstTap := func(e ear) int { return max(int(e.delaySeconds*rate)-1, 0) }
	s.taps = max(firstTap(both[0]), firstTap(both[1])) + delayTaps + 1
	clear(s.weights[:])
	for side, e := range both {
		first := firstTap(e)
		for i := range delayTaps {
			weight := e.gain / (1 + k)
			for j := range delayTaps {
				if j != i {
					weight *= (e.delaySeconds*rate - float64(first+j)) / float64(i-j)
				}
			}
			at := side*mostTaps + s.taps - 1 - first - i
			s.weights[at] += float32(weight * (1 + e.treble*k))
			s.weights[at-1] += float32(weight * (1 - e.treble*k))
		}
	}
}

func (s *source) filter(out *[2]simd.Row, add bool) {
	product := simd.RowProduct{Terms: s.taps, WeightRow: mostTaps, WeightTerm: 1, InTerm: 1, Add: add}
	product.Run(out, s.weights[:], s.line[mostTaps+1-s.taps:])
}

// Fade moves the head in or out by one block. It returns the share of the sound that the head should be given at the block's ends.
func (h *Head) Fade(in bool) (from, to float32) {
	var wanted float32
	if in {
		wanted = 1
	}
	if h.share == 0 && !in {
		return 0, 0
	}
	if h.resting {
		h.share = wanted
	}
	from = h.share
	step := float32(simd.Frames / h.rate / fadeSeconds)
	h.share = dsp.Clamp(wanted, from-step, from+step)
	return from, h.share
}

// Bypass stands in for Mix on a block whose sound has gone past the head.
func (h *Head) Bypass() {
	if h.states != [2]simd.Quad{} {
		h.Clear()
	}
	h.resting = false
}

// Hear takes a block of a source, which is nil if it is silent. The source glides to its direction.
func (h *Head) Hear(index int, degrees float64, in *simd.Row) {
	s := &h.sources[index]
	if in == nil && s.ringing <= 0 {
		return
	}
	if s.ringing <= 0 && s.degrees != degrees {
		s.degrees = degrees
		s.design(h.rate)
	}
	if in == nil {
		clear(s.line[mostTaps:])
		s.ringing -= simd.Frames
	} else {
		*(*simd.Row)(s.line[mostTaps:]) = *in
		s.ringing = mostTaps
	}
	if s.degrees == degrees {
		s.filter(h.sum, true)
	} else {
		step := degreesPerSecond * simd.Frames / h.rate
		s.filter(h.before, false)
		s.degrees = dsp.Clamp(degrees, s.degrees-step, s.degrees+step)
		s.design(h.rate)
		s.filter(h.moved, false)
		simd.Blend(h.before, h.moved, 0, 1)
		dsp.AddRows(h.sum[:], h.before[:])
	}
	if h.shortDelays {
		*(*simd.Row)(s.line[mostTaps-simd.Frames:]) = *(*simd.Row)(s.line[mostTaps:])
	} else {
		copy(s.line[:], s.line[simd.Frames:])
	}
}

// Mix ends a block, and returns what the ears have heard. That is good until the next call.
func (h *Head) Mix() *[2]simd.Row {
	simd.Recur(h.moved, h.sum, &h.pole, &h.states)
	*h.sum = [2]simd.Row{}
	h.resting = false
	return h.moved
}

// Scale multiplies what the head still holds.
func (h *Head) Scale(gain float32) {
	for i := range h.sources {
		simd.Scale(h.sources[i].line[:], gain)
	}
	simd.Scale(simd.Floats(h.states[:]), gain)
}

// Clear silences the head.
func (h *Head) Clear() {
	if h.resting {
		return
	}
	for i := range h.sources {
		clear(h.sources[i].line[:])
		h.sources[i].ringing = 0
	}
	h.states = [2]simd.Quad{}
	h.share = 0
	h.resting = true
}
