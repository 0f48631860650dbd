// Package noise makes the knock of hammer and keybed and the ring of the soundboard, whose modes are too
// dense to count, as noise that is shaped by band and time. Unrelated noises add by power, so one set
// of bands serves all keys. Everything but New is safe in the callback.
package noise

import (
	"math"
	"slices"
	"unsafe"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// Bands is the number of third octaves.
	Bands = stringing.KnockBands
	// Knock and Ring index the two parts of a key's noise.
	Knock, Ring = 0, 1

	// tickSeconds is how often the envelopes move on. They are smoothed in between.
	tickSeconds = 0.0027
	// A band swells in swellPeriods of its frequency, and never faster than swellSeconds, so it starts with no click.
	swellPeriods, swellSeconds = 0.6, 0.0012
	// quiet is the amplitude under which a band, or a key, is dropped.
	quiet = 1.5e-6
	// A change of gain under leastRamp in a block is made at once. Its step lies 105 dB under full scale.
	leastRamp = 1e-5
	// sweepTicks is how often quiet keys are looked for.
	sweepTicks = 8
)

// Shape has a value for each part and band.
type Shape [2][Bands]float32

// A Shape is whole vectors.
const _ = -uint(2 * Bands % simd.Lanes)

func (s *Shape) vecs() []simd.Vec { return simd.Vecs(unsafe.Slice(&s[0][0], len(s)*Bands)) }

type key struct {
	power  Shape
	change [len(Shape{}) * Bands / simd.Lanes]simd.Vec // the share by which the power changes in a tick
	awake  bool
}

// Source is the noise of a whole piano.
type Source struct {
	player player
	keys   [engine.Keys]key
	awake  []int

	every, wait, ticks int
	tickSeconds        float64
	target, gain       [Bands]float32
	swell              [Bands]float32
	stale              bool
	sounding           bool

	// The source's blocks start at the strike that woke it. They lag the engine's by late frames.
	late int
	held [2][2 * simd.Frames]float32 // by side, the last block and this one
}

// New builds a source. Likeness is the correlation of left and right in each band.
func New(likeness *[Bands]float64, rate float64) *Source {
	s := &Source{awake: make([]int, 0, engine.Keys), every: max(int(math.Round(tickSeconds*rate/simd.Frames)), 1)}
	s.tickSeconds = float64(s.every) * simd.Frames / rate
	for band := range Bands {
		s.swell[band] = float32(-math.Expm1(-simd.Frames / rate / max(swellPeriods/stringing.KnockHz(float64(band)+0.5), swellSeconds)))
	}
	s.player = newPlayer(likeness, rate)
	return s
}

// SetDecays gives a key its rates of decay, in dB/s.
func (s *Source) SetDecays(key int, dbPerSecond *Shape) {
	for part := range dbPerSecond {
		for band, rate := range &dbPerSecond[part] {
			simd.Floats(s.keys[key].change[:])[part*Bands+band] = float32(dsp.Gain(-2*float64(rate)*s.tickSeconds) - 1)
		}
	}
}

// Strike adds to a key's noise the power that each side has at the start.
func (s *Source) Strike(key, frame int, power *Shape) {
	if !s.sounding {
		s.sounding = true
		s.late = frame
		s.wait = s.every
		s.ticks = 0
	}
	k := &s.keys[key]
	for part := range power {
		for band, p := range &power[part] {
			k.power[part][band] += p
		}
	}
	s.stale = true
	if !k.awake {
		k.awake = true
		s.awake = append(s.awake, key)
	}
}

// Scale multiplies the amplitude of one part of a key's noise.
func (s *Source) Scale(key, part int, gain float32) {
	k := &s.keys[key]
	if k.awake {
		simd.Scale(k.power[part][:], gain*gain)
	}
}

// Sounds reports whether a key has any noise left.
func (s *Source) Sounds(key int) bool { return s.keys[key].awake }

// ApplyFaders obeys Faders.Keep and Faders.Shared. A voice calls it before its strikes.
func (s *Source) ApplyFaders(faders *engine.Faders) {
	if faders == nil {
		return
	}
	for _, key := range s.awake {
		keep := faders.Keep[key]
		if keep != 1 {
			s.Scale(key, Knock, keep)
			s.Scale(key, Ring, keep)
		}
	}
	if faders.Shared != 1 {
		simd.Scale(s.gain[:], faders.Shared)
		simd.Scale(s.held[0][:], faders.Shared)
		simd.Scale(s.held[1][:], faders.Shared)
		s.stale = true
	}
}

// Render adds a block to the bus's left and right, and reports whether there was any.
func (s *Source) Render(faders *engine.Faders, bus *engine.Bus) bool {
	if !s.sounding {
		return false
	}
	s.wait--
	if s.wait < 0 {
		s.wait = s.every - 1
		s.stale = true
		s.decay()
	}
	if s.stale {
		s.sum(faders)
	}
	var change [Bands]float32
	var moved float32
	from, bands := s.gain, 0
	for band, target := range &s.target {
		change[band] = s.swell[band] * (target - from[band])
		moved += change[band] * change[band]
		s.gain[band] += change[band]
		if s.gain[band] > quiet/2 {
			bands = band + 1
		}
	}
	if len(s.awake) == 0 && bands == 0 {
		s.rest()
		return false
	}
	var rows *[2]simd.Row
	if moved > leastRamp*leastRamp {
		rows = s.player.run(max(bands, 1), from[:], change[:])
	} else {
		rows = s.player.run(max(bands, 1), s.gain[:], nil)
	}
	for side, out := range [2]*simd.Row{(*simd.Row)(&bus.Left), (*simd.Row)(&bus.Right)} {
		held, row := &s.held[side], rows[side]
		*(*simd.Row)(held[simd.Frames:]) = row
		dsp.AddRow(out, (*simd.Row)(held[simd.Frames-s.late:]))
		*(*simd.Row)(held[:]) = row
	}
	return true
}

func (s *Source) rest() {
	s.sounding = false
	s.gain = [Bands]float32{}
	s.held = [2][2 * simd.Frames]float32{}
}

// level is the step of a gain that does not move.
var level simd.Vec

func (s *Source) decay() {
	for _, key := range s.awake {
		k := &s.keys[key]
		for i, power := 0, k.power.vecs(); i < len(power); i++ {
			simd.Weigh(power[i:], power[i:i+1], &k.change[i], &level)
		}
	}
	s.ticks++
	if s.ticks%sweepTicks == 0 {
		s.awake = slices.DeleteFunc(s.awake, s.ended)
	}
}

// ended lets a quiet key sleep.
func (s *Source) ended(key int) bool {
	k := &s.keys[key]
	var total float32
	for band := range Bands {
		total += k.power[Knock][band] + k.power[Ring][band]
	}
	k.awake = total > Bands*quiet*quiet
	if !k.awake {
		k.power = Shape{}
	}
	return !k.awake
}

func (s *Source) sum(faders *engine.Faders) {
	var power Shape
	gains := dsp.Gains(1)
	for _, key := range s.awake {
		fader := faders.At(key)
		if fader*fader != gains[0] {
			gains = dsp.Gains(fader * fader)
		}
		simd.Weigh(power.vecs(), s.keys[key].power.vecs(), &gains, &level)
	}
	for band := range s.target {
		s.target[band] = float32(math.Sqrt(float64(power[Knock][band] + power[Ring][band])))
	}
	s.stale = false
}

// Clear silences the source, and starts its loop again.
func (s *Source) Clear() {
	for _, key := range s.awake {
		s.keys[key].power = Shape{}
		s.keys[key].awake = false
	}
	s.awake = s.awake[:0]
	s.player.next = 0
	s.rest()
}
