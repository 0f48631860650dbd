// Package modal is a piano made of damped modes, after Bank, Zambon and Fontana (2010). Each partial
// is a few of them, fitted to recordings of one instrument, with its soundboard and microphones in
// their gains. Its Voice is safe in the callback; New is not.
package modal

import (
	"math"
	"sync"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/voices/internal/noise"
)

const (
	// tickSeconds is how often the dampers act, and listenTicks how often a key's quiet modes are looked for.
	tickSeconds, listenTicks = 0.0027, 8
	// standIn is the preset whose modes play when another has none.
	standIn = "concert"
)

// forceDB is each region's force on the bridge against the sound that it radiates. It brings the open strings near the ring
// that Lehtonen et al. (2007) found: real middle notes lose much of their level in the first second, and need more.
var forceDB = [engine.Regions]float64{0, 0, 2, 5, 5, 1, -1, -2}

// Above forceHz a soundboard radiates more for the same force, so the force has less there than the sound.
const forceHz = 1200

type voice struct {
	lastForce [engine.Regions]float32
	forcePole float32

	keys    [engine.Keys]key
	noise   *noise.Source
	info    engine.VoiceInfo
	masking dsp.Masking
	clock   clock

	strikes [engine.Keys]*engine.Strike // of this block
	batch   []*simd.Modes
	filler  *simd.Modes
	sides   *[2]simd.Block
	rows    *[2]simd.Row
	force   [engine.Regions]float32
}

// clock is the voice's time.
type clock struct {
	rate   float64
	blocks int
	every  int // blocks in a tick
}

func (c *clock) seconds(frame int) float64 { return float64(c.blocks*simd.Frames+frame) / c.rate }

func (c *clock) tickFrames() float64 { return float64(c.every * simd.Frames) }

// New builds the voice.
func New(preset *configs.Preset, host engine.Host) (engine.Voice, error) {
	piano, rate := preset.Piano, float64(host.Rate)
	if !piano.HasModes() {
		other, err := configs.LoadBuiltIn(standIn)
		if err != nil {
			return nil, err
		}
		piano.Keys, piano.Voicing.KnockDecay = other.Piano.Keys, other.Piano.Voicing.KnockDecay
		host.Tell("the preset " + preset.Name + " has no modes, so the modal voice plays the keys of " + standIn)
	}
	v := &voice{
		info:    engine.VoiceInfo{Radiated: true, OwnTreble: true, Retunes: true, Fades: true, Unmapped: piano.Tuning.Unmapped()},
		masking: dsp.NewMasking(rate), clock: clock{rate: rate, every: max(int(math.Round(tickSeconds*rate/simd.Frames)), 1)},
		filler: simd.New[simd.Modes](), sides: simd.New[[2]simd.Block](), rows: simd.New[[2]simd.Row](),
	}
	v.forcePole = float32(-math.Expm1(-dsp.Omega(forceHz, rate)))
	for region, db := range forceDB {
		v.force[region] = float32(dsp.Gain(db) / math.Sqrt2)
	}
	v.noise = noise.New(likeness(&piano), rate)
	var done sync.WaitGroup
	for half := range 2 {
		done.Go(func() {
			for i := half; i < engine.Keys; i += 2 {
				v.keys[i].build(&piano, i, &v.clock, v.noise)
			}
		})
	}
	done.Wait()
	groups := simd.RingStep
	for i := range v.keys {
		v.info.Tunings[i], groups = v.keys[i].own, groups+len(v.keys[i].groups)
	}
	v.batch = make([]*simd.Modes, 0, groups)
	return v, nil
}

// likeness is that of left and right in each band of the noise, over all keys.
func likeness(piano *stringing.Piano) (mean *[noise.Bands]float64) {
	mean = new([noise.Bands]float64)
	var counts [noise.Bands]float64
	for key := range piano.Keys {
		for band, n := range piano.Keys[key].Bands() {
			counts[band]++
			mean[band] += (n.Likeness - mean[band]) / counts[band]
		}
	}
	return mean
}

func (v *voice) Info() engine.VoiceInfo { return v.info }

func (v *voice) Render(gesture *engine.Gesture, bus *engine.Bus) (sound bool) {
	v.masking.Fade()
	if v.noise.Keep(gesture.Faders); gesture.Faders != nil {
		for i, keep := range &gesture.Faders.Keep {
			if keep != 1 {
				v.keys[i].scale(keep)
			}
		}
	}
	for i := range gesture.Strikes {
		v.strikes[gesture.Strikes[i].Key] = &gesture.Strikes[i]
	}
	const regionKeys = engine.Keys / engine.Regions
	for region := range engine.Regions {
		rung := false
		for i := region * regionKeys; i < (region+1)*regionKeys; i++ {
			if len(v.keys[i].awake) == 0 && v.strikes[i] == nil && !v.noise.Sounds(i) {
				continue
			}
			v.play(&v.keys[i], gesture)
			bus.Sounding[i] = len(v.keys[i].awake) > 0
			if rung = true; gesture.Faders != nil {
				v.flush(region, gesture.Faders.From[i], gesture.Faders.To[i], bus)
			}
		}
		if sound = sound || rung; rung && gesture.Faders == nil {
			v.flush(region, 1, 1, bus)
		}
	}
	if v.clock.blocks++; sound {
		last := v.lastForce
		for t := range bus.Force {
			for region, force := range &bus.Force[t] {
				last[region] += v.forcePole * (force - last[region])
			}
			bus.Force[t] = last
		}
		v.lastForce = last
	} else {
		v.lastForce = [engine.Regions]float32{}
	}
	return v.noise.Render(gesture.Faders, bus) || sound
}

// play rings a key that is struck in this block at once, and leaves any other's modes in the batch.
func (v *voice) play(k *key, gesture *engine.Gesture) {
	k.follow(gesture, &v.masking)
	strike := v.strikes[k.index]
	if strike == nil {
		v.batch = append(v.batch, k.awake...)
		return
	}
	v.strikes[k.index] = nil
	v.ring(0, simd.Frames)
	v.batch = append(v.batch, k.awake...)
	v.ring(0, strike.Frame)
	k.strike(strike)
	v.batch = append(v.batch, k.awake...)
	v.ring(strike.Frame, simd.Frames)
}

func (v *voice) ring(from, to int) {
	for len(v.batch)%simd.RingStep != 0 {
		v.batch = append(v.batch, v.filler)
	}
	simd.Ring(v.batch, v.sides, from, to)
	v.batch = v.batch[:0]
}

// flush adds what has rung to the air and to one region of the bridge, by a gain that moves in a line.
func (v *voice) flush(region int, from, to float32, bus *engine.Bus) {
	v.ring(0, simd.Frames)
	left, right := &v.rows[0], &v.rows[1]
	simd.Fold(left, &v.sides[0])
	simd.Fold(right, &v.sides[1])
	if from != 1 || to != 1 {
		for t := range left {
			gain := from + (to-from)*float32(t+1)/simd.Frames
			left[t], right[t] = gain*left[t], gain*right[t]
		}
	}
	for t := range left {
		bus.Left[t] += left[t]
		bus.Right[t] += right[t]
		bus.Force[t][region] += (left[t] + right[t]) * v.force[region]
	}
}

func (v *voice) Clear() {
	for i := range v.keys {
		v.keys[i].sleep()
	}
	*v.sides, v.lastForce, v.clock.blocks = [2]simd.Block{}, [engine.Regions]float32{}, 0
	v.noise.Clear()
	v.masking.Clear()
}
