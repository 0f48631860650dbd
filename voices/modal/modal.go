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
// What it would ring above faintForceHz lies 50 dB under the tone there.
const forceHz, faintForceHz = 1200, 3190

type voice struct {
	keys    [engine.Keys]key
	noise   *noise.Source
	info    engine.VoiceInfo
	masking dsp.Masking
	clock   clock

	strikes [engine.Keys]*engine.Strike // of this block
	busy    [engine.Keys]bool           // so that the memory of the others is left alone
	mixer   mixer
	air     [2]simd.Row
	force   simd.Smoother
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
	keep := math.Exp(-dsp.Omega(forceHz, rate))
	for region, db := range forceDB {
		v.force.Keep[region], v.force.Gain[region] = float32(keep), float32((1-keep)*dsp.Gain(db)/math.Sqrt2)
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
	groups := 0
	for i := range v.keys {
		v.info.Tunings[i], groups = v.keys[i].own, groups+len(v.keys[i].full.all)+len(v.keys[i].lowered.all)
	}
	v.mixer = newMixer(rate, groups)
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

func (v *voice) Render(gesture *engine.Gesture, bus *engine.Bus) bool {
	v.masking.Fade()
	if v.noise.Keep(gesture.Faders); gesture.Faders != nil {
		if shared := gesture.Faders.Shared; shared != 1 {
			v.mixer.line.Scale(shared)
			simd.Scale(v.force.Last[:], shared)
		}
		for i, keep := range &gesture.Faders.Keep {
			if keep != 1 {
				v.keys[i].scale(keep)
			}
		}
	}
	for i := range gesture.Strikes {
		key := gesture.Strikes[i].Key
		v.strikes[key], v.busy[key] = &gesture.Strikes[i], true
	}
	for region := range engine.Regions {
		v.play(region, gesture, bus)
	}
	v.clock.blocks++
	sound := v.mixer.draining > 0
	if sound {
		v.mixer.end()
		v.radiate(bus)
	} else {
		v.force.Last = [engine.Regions]float32{}
	}
	return v.noise.Render(gesture.Faders, bus) || sound
}

// play rings the keys of one region. They go together unless each has a fader of its own.
func (v *voice) play(region int, gesture *engine.Gesture, bus *engine.Bus) {
	const regionKeys = engine.Keys / engine.Regions
	m, gain, rung := &v.mixer, fade{1, 1}, false
	for i := region * regionKeys; i < (region+1)*regionKeys; i++ {
		if !v.busy[i] {
			continue
		}
		k, strike := &v.keys[i], v.strikes[i]
		if v.busy[i] = k.awake() || strike != nil || v.noise.Sounds(i); !v.busy[i] {
			continue
		}
		if gesture.Faders != nil {
			gain = fade{gesture.Faders.From[i], gesture.Faders.To[i]}
		}
		if k.follow(gesture, &v.masking); strike != nil {
			v.strikes[i] = nil
			m.strike(k, strike, gain)
		} else {
			m.full.add(k.full.awake)
			m.lowered.add(k.lowered.awake)
		}
		if bus.Sounding[i], rung = k.awake(), rung || k.awake(); gesture.Faders != nil {
			m.flush(region, gain)
		}
	}
	if rung && gesture.Faders == nil {
		m.flush(region, gain)
	}
}

// radiate empties the mixer's block into the air and onto the bridge.
func (v *voice) radiate(bus *engine.Bus) {
	simd.FoldStereo(&v.air, v.mixer.out)
	bus.Left, bus.Right = v.air[0], v.air[1]
	simd.Smooth(&bus.Force, v.mixer.out, &v.force)
}

func (v *voice) Clear() {
	for i := range v.keys {
		v.keys[i].sleep()
	}
	v.force.Last, v.clock.blocks = [engine.Regions]float32{}, 0
	v.mixer.clear()
	v.noise.Clear()
	v.masking.Clear()
}
