package commuted

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

const (
	// modesShare is the energy of the board's modes, and stringsShare that of the open strings
	// under full pedal, against that of the first impulse.
	modesShare, stringsShare = 0.25, 0.02
	// openSeconds is the time for the open strings' noise to fall by 60 dB.
	openSeconds = 1.5
	// The noise is let go when it has fallen this far; the strings ring on with what they took up.
	lastModes, lastStrings = 0.01, 0.125
	// The band of the noise shrinks from brightHz to dullHz, since high modes die first.
	brightHz, dullHz = 6000, 900
	// thumpHz is the top of the knock, which reaches the air without passing through the strings.
	thumpHz = 350
	// thumpRatio is thumpHz over the knock's lowest frequency.
	thumpRatio = 8
	// With less pedal than dampedSustain, the open strings' noise dies with the board's.
	dampedSustain = 0.5
	// noiseRate is how often the noise takes a new value, so that it is the same at any sample rate.
	noiseRate = 22050
)

// board is the soundboard's impulse response, as an impulse and then dying, darkening noise
// (Van Duyne and Smith 1995, Fig. 9). With the dampers up, a long tail stands for the open strings.
type board struct {
	seed, random uint32
	clock, tick  uint32 // the noise moves on when the clock wraps

	impulse, modes, strings       float32 // the present amplitudes
	modesStart, stringsStart      float32 // the amplitudes just after a tap of size 1
	size                          float32
	modesDecay, stringsDecay      float32 // what a block multiplies them by
	open, brightest, dullest, low float32 // one-pole coefficients
	noise, thump, thump2          float32
}

func newBoard(key int, decaySeconds, rate float64) board {
	pole := func(hz float64) float32 { return float32(-math.Expm1(-dsp.Omega(hz, rate))) }
	// Uniform noise has a power of 1/3.
	start := func(share, seconds float64) float32 {
		return float32(math.Sqrt(3*share*120*dsp.NepersPerDB/(seconds*noiseRate)) * noiseRate / rate)
	}
	decay := func(seconds float64) float32 { return float32(dsp.Gain(-60 * simd.Frames / rate / seconds)) }
	return board{
		seed: uint32(key+1) * 2654435761, tick: uint32(noiseRate / rate * (1 << 32)), brightest: pole(brightHz), dullest: pole(dullHz), low: pole(thumpHz),
		modesStart: start(modesShare, decaySeconds), stringsStart: start(stringsShare, openSeconds),
		modesDecay: decay(decaySeconds), stringsDecay: decay(openSeconds),
	}
}

func (b *board) rest() { b.impulse, b.modes, b.strings, b.noise, b.thump, b.thump2 = 0, 0, 0, 0, 0, 0 }

// tap starts the response. A key's noise is the same each time, as its place on a real board is.
func (b *board) tap(size, sustain float32) {
	b.clock = 0
	b.random = b.seed
	b.open = b.brightest
	b.size = size
	b.impulse = size
	b.modes, b.strings = size*b.modesStart, size*sustain*b.stringsStart
}

func (b *board) ringing() bool { return b.modes+b.strings > 0 }

// fade moves the envelopes on by a block.
func (b *board) fade(sustain float32) {
	b.open = b.dullest + (b.open-b.dullest)*b.modesDecay
	b.modes *= b.modesDecay
	if b.modes < lastModes*b.size*b.modesStart {
		b.modes = 0
	}
	b.strings *= b.stringsDecay
	if sustain < dampedSustain {
		b.strings *= b.modesDecay
	}
	if b.strings < lastStrings*b.size*b.stringsStart {
		b.strings = 0
	}
}

// respond writes the next samples, and adds their low part to air.
func (b *board) respond(out, air []float32, knock float32) {
	random, noise, thump, thump2 := b.random, b.noise, b.thump, b.thump2
	size, clock, tick := b.open*(b.modes+b.strings)/(1<<31), b.clock, b.tick
	pole, low, lower := 1-b.open, b.low, b.low/thumpRatio
	air = air[:len(out)]
	for t := range out {
		clock += tick
		if clock < tick {
			// This is a linear congruential generator.
			random = random*1664525 + 1013904223
		}
		noise = pole*noise + size*float32(int32(random))
		thump = (1-low)*thump + low*noise
		thump2 = (1-lower)*thump2 + lower*thump
		out[t] = noise
		air[t] += knock * (thump - thump2)
	}
	out[0] += b.impulse
	b.clock, b.random, b.noise, b.thump, b.thump2, b.impulse = clock, random, noise, thump, thump2, 0
}

// gainAt is the size of the response with no pedal, at omega radians per sample.
func (b *board) gainAt(omega float64) float64 {
	var row, air simd.Row
	sum, turn := complex(0, 0), cmplx.Rect(1, omega)
	defer b.rest()
	for b.tap(1, 0); b.ringing(); b.fade(0) {
		b.respond(row[:], air[:], 0)
		for _, x := range row {
			sum = sum*turn + complex(float64(x), 0)
		}
	}
	return cmplx.Abs(sum)
}

// A gain under holeGain would thin the tone, so up to placeTries other noises are tried.
const holeGain, placeTries = 0.8, 8

// place moves the key off any noise that has a hole at its first partial.
func (b *board) place(omega float64) {
	for try := 0; try < placeTries && b.gainAt(omega) < holeGain; try++ {
		b.seed = b.seed*747796405 + 1
	}
}
