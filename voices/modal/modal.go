// Package modal is a piano made of damped modes, after Bank, Zambon and Fontana (2010). Each partial
// is a few of them, fitted to recordings of one instrument, with its soundboard and microphones in
// their gains. The fitted data never change; the regulation reaches the voice as it plays.
// Its Voice is safe in the callback; New and Regulate are not.
package modal

import (
	"math"
	"math/bits"
	"sync"
	"sync/atomic"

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
	keys [engine.Keys]key
	shared
	info    engine.VoiceInfo
	masking dsp.Masking

	standIn    *stringing.Piano // whose keys play, or nil for the preset's own
	evening    func() *evening  // which is worked out when it is first needed
	published  atomic.Pointer[regulation]
	regulation *regulation // the one that the callback has taken
	// So many keys after lastChecked may have yet to be voiced for it.
	unchecked, lastChecked int

	strikes     [engine.Keys]*engine.Strike // of this block
	busy        [engine.Regions]uint        // a bit for each key that sounds, so that the memory of the others is left alone
	mixer       mixer
	placedNoise placedNoise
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
	rate := float64(host.Rate)
	v := &voice{masking: dsp.NewMasking(rate), mixer: newMixer(rate), placedNoise: newPlacedNoise(rate)}
	v.listener = preset.Engine.Output.Listener()
	v.clock = clock{rate: rate, every: max(int(math.Round(tickSeconds*rate/simd.Frames)), 2)}
	if !preset.Piano.HasModes() {
		other, err := configs.LoadBuiltIn(standIn)
		if err != nil {
			return nil, err
		}
		v.standIn = &other.Piano
		host.Tell("the preset " + preset.Name + " has no modes, so the modal voice plays the keys of " + standIn)
	}
	fitted := v.fitted(preset)
	v.noise = noise.New(meanCorrelation(fitted), rate)
	v.initKeys(fitted)
	var err error
	v.info, err = v.Regulate(preset)
	v.regulation = v.published.Load()
	for i := range v.keys {
		v.keys[i].regulate(v.regulation, 0)
	}
	return v, err
}

// initKeys gives each key its fitted tone, and makes room for any voicing of it.
func (v *voice) initKeys(fitted *stringing.Piano) {
	tones := make([]tone, engine.Keys)
	var groups, modes, lines int
	for i := range tones {
		tones[i] = borrow(fitted, i)
		groups += tones[i].mostGroups()
		modes = max(modes, tones[i].mostModes())
		lines = max(lines, tones[i].lineCount())
	}
	v.evening = sync.OnceValue(func() *evening { return newEvening(tones) })
	v.pool = newPool(groups)
	v.voicer.voiced = make([]voicedLine, lines)
	v.voicer.modes = make([]stringing.Mode, modes)
	for i := range v.ranked {
		v.ranked[i] = make([]rankedMode, 0, modes)
	}
	felt := new(stringing.HammerMemory)
	for i := range v.keys {
		v.keys[i].init(i, &tones[i], &v.shared)
		v.keys[i].hammer.memory = felt
	}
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
	v.followListener(gesture.Listener)
	v.followRegulation()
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
	return v.placedNoise.render(v.noise, gesture, bus) || sound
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
			m.strike(k, strike, v.regulation, gain, bus)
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
	v.placedNoise.clear()
	v.masking.Clear()
}
