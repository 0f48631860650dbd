// Package modal is a piano made of damped modes, after Bank, Zambon and Fontana (2010). Each partial
// is a few of them, fitted to recordings of one instrument, with its soundboard and microphones in
// their gains. Its Voice is safe in the callback; New is not.
package modal

import (
	"math"
	"math/bits"
	"sync"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/voices/internal/noise"
)

const (
	// tickSeconds is how often the dampers act, and sleepCheckTicks how often a key's quiet modes are looked for.
	tickSeconds, sleepCheckTicks = 0.0027, 8
	// standIn is the preset whose modes play when another has none.
	standIn = "concert"

	regionKeys = engine.Keys / engine.Regions
)

type voice struct {
	keys    [engine.Keys]key
	noise   *noise.Source
	info    engine.VoiceInfo
	masking dsp.Masking
	clock   clock

	strikes [engine.Keys]*engine.Strike // of this block
	busy    [engine.Regions]uint        // a bit for each key that sounds, so that the memory of the others is left alone
	mixer   mixer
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
		info:    engine.VoiceInfo{Radiated: true, OwnTreble: true, ForceHz: faintForceHz, Retunes: true, Fades: true, Unmapped: piano.Tuning.Unmapped()},
		masking: dsp.NewMasking(rate), clock: clock{rate: rate, every: max(int(math.Round(tickSeconds*rate/simd.Frames)), 2)},
	}
	v.noise = noise.New(meanCorrelation(&piano), rate)
	var done sync.WaitGroup
	for half := range 2 {
		done.Go(func() {
			var room [rates][]rankedMode
			for i := half; i < engine.Keys; i += 2 {
				v.keys[i].build(&piano, i, &v.clock, v.noise, &room)
			}
		})
	}
	done.Wait()
	for i := range v.keys {
		v.info.Tunings[i] = v.keys[i].own
	}
	v.mixer = newMixer(rate)
	return v, nil
}

// meanCorrelation is that of left and right in each band of the noise, over all keys.
func meanCorrelation(piano *stringing.Piano) (mean *[noise.Bands]float64) {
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

func (v *voice) Render(gesture *engine.Gesture, bus *engine.Bus) bool {
	v.masking.Fade()
	v.noise.ApplyFaders(gesture.Faders)
	if gesture.Faders != nil {
		shared := gesture.Faders.Shared
		if shared != 1 {
			v.mixer.scale(shared)
		}
		for i, keep := range &gesture.Faders.Keep {
			if keep != 1 {
				v.keys[i].scale(keep)
			}
		}
	}
	for i := range gesture.Strikes {
		key := gesture.Strikes[i].Key
		v.strikes[key] = &gesture.Strikes[i]
		v.busy[key/regionKeys] |= 1 << (key % regionKeys)
	}
	for region, busy := range &v.busy {
		if busy != 0 {
			v.play(uint(region), gesture, bus)
		}
	}
	v.clock.blocks++
	sound := v.mixer.end(bus)
	return v.noise.Render(gesture.Faders, bus) || sound
}

// play rings the keys of one region. They go together unless each has a fader of its own.
func (v *voice) play(region uint, gesture *engine.Gesture, bus *engine.Bus) {
	m, gain := &v.mixer, unfaded
	for left := v.busy[region]; left != 0; left &= left - 1 {
		i := int(region)*regionKeys + bits.TrailingZeros(left)
		k, strike := &v.keys[i], v.strikes[i]
		if strike == nil && !k.awake && !v.noise.Sounds(i) {
			v.busy[region] &^= left & -left
			continue
		}
		if gesture.Faders != nil {
			gain = fade{gesture.Faders.From[i], gesture.Faders.To[i]}
		}
		k.wait--
		if k.wait <= 0 {
			k.tick(gesture, &v.masking)
		}
		if strike != nil {
			v.strikes[i] = nil
			m.strike(k, strike, gain, bus)
		} else {
			m.ring(k)
		}
		bus.Sounding[i] = k.awake
		if gesture.Faders != nil {
			m.flush(slot{region, gain})
		}
	}
	m.streams[lowest].flush(slot{region, gain}) // the other rates know no regions
}

func (v *voice) Clear() {
	for i := range v.keys {
		v.keys[i].sleep()
	}
	v.clock.blocks = 0
	v.mixer.clear()
	v.noise.Clear()
	v.masking.Clear()
}
