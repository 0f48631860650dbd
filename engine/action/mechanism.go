package action

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// burst is noise in a band that swells and dies.
type burst struct {
	size, level       float32
	least             float32 // size that can be heard
	keep, swell       float32 // in a sample
	high, low, scale  float32
	first, second, dc float32
	white             white
}

// white is noise that is the same at every sample rate: it is drawn at whiteRate, and each sample is
// its mean over that sample's time. A short burst would otherwise ring other strings at each rate.
type white struct {
	random     uint32
	left, step float32 // of the last draw's time, and the draws in a sample
}

const whiteRate = 48000

func (w *white) fill(out []float32) {
	if w.step != 1 {
		for t := range out {
			out[t] = w.next()
		}
		return
	}
	random := w.random
	for t := range out {
		random = draw(random)
		out[t] = float32(int32(random))
	}
	w.random = random
}

// draw is a linear congruential generator.
func draw(last uint32) uint32 { return last*1664525 + 1013904223 }

func (w *white) next() (sum float32) {
	need := w.step
	for w.left < need {
		sum, need = sum+w.left*float32(int32(w.random)), need-w.left
		w.random, w.left = draw(w.random), 1
	}
	w.left -= need
	return sum + need*float32(int32(w.random))
}

// unheard is the amplitude, 94 dB under full scale, at which a noise is dropped.
const unheard = 2e-5

func newBurst(lowHz, highHz, swellSeconds, fallSeconds, gain, rate float64) burst {
	pole := func(hz float64) float32 { return float32(-math.Expm1(-dsp.Omega(hz, rate))) }
	return burst{
		least: float32(unheard / gain), keep: float32(math.Exp(-1 / (fallSeconds * rate))), swell: float32(1 / (swellSeconds * rate)),
		high: pole(highHz), low: pole(lowHz), scale: float32(math.Sqrt(2*whiteRate/highHz)*rate/whiteRate) / (1 << 31),
		white: white{step: float32(whiteRate / rate)},
	}
}

// play starts a noise of some size, writes its next samples, and reports whether there was any.
func (b *burst) play(size float32, out []float32) bool {
	if size > 0 {
		b.size = float32(math.Hypot(float64(b.size), float64(size)))
	}
	if b.size+b.level < b.least {
		b.clear()
		return false
	}
	b.white.fill(out)
	size, level, first, second, dc := b.size, b.level, b.first, b.second, b.dc // in registers
	// Each pole is written so that it waits for only one product and one sum.
	fall, swell, keep, drive := b.keep, b.swell, 1-b.swell, b.high*b.scale
	high, keepHigh, low, keepLow := b.high, 1-b.high, b.low, 1-b.low
	for t, x := range out {
		size *= fall
		level = keep*level + swell*size
		first = keepHigh*first + drive*x*level
		second = keepHigh*second + high*first
		dc = keepLow*dc + low*second
		out[t] = second - dc
	}
	b.size, b.level, b.first, b.second, b.dc = size, level, first, second, dc
	return true
}

func (b *burst) clear() {
	b.size, b.level, b.first, b.second, b.dc = 0, 0, 0, 0, 0
	b.white = white{step: b.white.step}
}

// The loudest noises' amplitudes in the air, and what they give the open strings beside that.
const (
	brushGain, thudGain   = 0.0015, 0.005
	brushDrive, blowDrive = 0.02, 1.0
)

var brushGains, thudGains, brushDrives = dsp.Gains(brushGain), dsp.Gains(thudGain), dsp.Gains(brushDrive)

// Mechanism makes the sound of Noises.
type Mechanism struct {
	brush, thud, blow burst
	row               simd.Row
}

const (
	// The brush is a soft, wide hiss.
	brushLowHz, brushHighHz             = 150, 1800
	brushSwellSeconds, brushFallSeconds = 0.02, 0.05
	// The thud is low and short.
	thudLowHz, thudHighHz             = 50, 160
	thudSwellSeconds, thudFallSeconds = 0.004, 0.03
	// The blow is nearly a click, so it reaches the open strings over a wide band.
	blowLowHz, blowHighHz             = 40, 1400
	blowSwellSeconds, blowFallSeconds = 0.0005, 0.004
	// It is heard only through them, so it is dropped as if it were blowWeakening times weaker.
	blowWeakening = 20
)

// NewMechanism is silent at first.
func NewMechanism(rate float64) *Mechanism {
	return &Mechanism{
		brush: newBurst(brushLowHz, brushHighHz, brushSwellSeconds, brushFallSeconds, brushDrive, rate),
		thud:  newBurst(thudLowHz, thudHighHz, thudSwellSeconds, thudFallSeconds, thudGain, rate),
		blow:  newBurst(blowLowHz, blowHighHz, blowSwellSeconds, blowFallSeconds, blowDrive/blowWeakening, rate),
	}
}

// Process adds one block to what is heard and to what shakes the open strings. It reports whether it added any.
func (m *Mechanism) Process(n Noises, left, right, strings *simd.Row) (sound bool) {
	if n == (Noises{}) && m.brush.level+m.thud.level+m.blow.level == 0 {
		return false
	}
	row := &m.row
	sound = m.brush.play(n.Brush, row[:])
	if sound {
		dsp.AddTimes(left, row, &brushGains)
		dsp.AddTimes(right, row, &brushGains)
		dsp.AddTimes(strings, row, &brushDrives)
	}
	if m.thud.play(n.Thud+n.Landing, row[:]) {
		sound = true
		dsp.AddTimes(left, row, &thudGains)
		dsp.AddTimes(right, row, &thudGains)
	}
	*row = simd.Row{}
	earlier := n.BlowFrame > 0 && m.blow.play(0, row[:n.BlowFrame])
	if !m.blow.play(blowDrive*n.Blow, row[n.BlowFrame:]) && !earlier {
		return sound
	}
	dsp.AddRow(strings, row)
	return true
}

// Clear silences the mechanism.
func (m *Mechanism) Clear() {
	m.brush.clear()
	m.thud.clear()
	m.blow.clear()
}

// Scale multiplies the noises that are under way.
func (m *Mechanism) Scale(gain float32) {
	for _, b := range [...]*burst{&m.brush, &m.thud, &m.blow} {
		b.size, b.level, b.first, b.second, b.dc = gain*b.size, gain*b.level, gain*b.first, gain*b.second, gain*b.dc
	}
}
