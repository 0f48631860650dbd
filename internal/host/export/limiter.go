package export

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
)

const (
	// A true peak is looked for at peakPhases places between two samples, from peakTaps around them.
	peakPhases, peakTaps, peakWindow = 4, 24, 6
	// The gain comes down over attackSeconds before a peak, and back up slowly enough not to ripple a bass note.
	attackSeconds, releaseSeconds = 0.003, 0.15
)

var between = func() (weights [peakPhases - 1][peakTaps]float32) {
	for phase := range weights {
		for tap := range peakTaps {
			x := float64(tap-peakTaps/2+1) - float64(phase+1)/peakPhases
			weights[phase][tap] = float32(math.Sin(math.Pi*x) / (math.Pi * x) * dsp.Kaiser(2*x/peakTaps, peakWindow))
		}
	}
	return weights
}()

// limiter applies a gain, and holds true peaks under a ceiling by looking ahead. Its sound is late by latency frames.
type limiter struct {
	gain, ceiling float32
	attack        int
	latency       int
	release       float64

	past   [2][]float32 // the frames that are still needed, and then those being worked on
	needs  []float64    // a ring of the last gains that were needed
	helds  []float64    // and of the least of each attack's
	at     int
	hold   int // frames until needs has only ones
	held   float64
	sum    float64 // of helds
	lowest float64 // gain so far
}

func newLimiter(gainDB, ceilingDB float64, rate int) *limiter {
	l := &limiter{
		gain: float32(dsp.Gain(gainDB)), ceiling: float32(dsp.Gain(ceilingDB)), attack: int(attackSeconds * float64(rate)),
		release: -math.Expm1(-1 / (releaseSeconds * float64(rate))), held: 1, lowest: 1,
	}
	l.latency = l.attack - 1 + peakTaps/2
	l.sum = float64(l.attack)
	for range l.attack {
		l.needs, l.helds = append(l.needs, 1), append(l.helds, 1)
	}
	l.past = [2][]float32{make([]float32, l.latency), make([]float32, l.latency)}
	return l
}

// process limits a block of sound in place.
func (l *limiter) process(sides [2][]float32) {
	for side := range sides {
		for _, x := range sides[side] {
			l.past[side] = append(l.past[side], l.gain*x)
		}
	}
	for t := range sides[0] {
		newest := t + l.latency + 1
		peak := max(l.peak(l.past[0][newest-peakTaps:newest]), l.peak(l.past[1][newest-peakTaps:newest]))
		gain := float32(l.follow(float64(l.ceiling / max(peak, l.ceiling))))
		sides[0][t], sides[1][t] = gain*l.past[0][t], gain*l.past[1][t]
	}
	for side := range sides {
		l.past[side] = l.past[side][:copy(l.past[side], l.past[side][len(sides[side]):])]
	}
}

// peak is that between the two middle samples. Where both are far under the ceiling, so is all between them.
func (l *limiter) peak(around []float32) float32 {
	a, b := around[peakTaps/2-1], around[peakTaps/2]
	peak := max(a, -a, b, -b)
	for phase := 0; peak > l.ceiling/2 && phase < len(between); phase++ {
		var x float32
		for tap, weight := range &between[phase] {
			x += weight * around[tap]
		}
		peak = max(peak, x, -x)
	}
	return peak
}

// follow gives the mean, over an attack, of the least gain that each attack needs. So it is low enough at every peak.
func (l *limiter) follow(need float64) float64 {
	l.needs[l.at] = need
	l.hold = max(l.hold-1, 0)
	if need < 1 {
		l.hold = l.attack
	}
	l.held += (1 - l.held) * l.release
	for i := 0; l.hold > 0 && i < l.attack; i++ {
		l.held = min(l.held, l.needs[i])
	}
	l.sum = l.sum + l.held - l.helds[l.at]
	l.helds[l.at] = l.held
	l.at = (l.at + 1) % l.attack
	l.lowest = min(l.lowest, l.held)
	return l.sum / float64(l.attack)
}
