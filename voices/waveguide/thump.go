package waveguide

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/voices/internal/stringbank"
)

const (
	// sharedBands, up to 500 Hz, have wavelengths so long that every key strikes them alike.
	sharedBands = 10
	// thumpBands reach 2.5 kHz.
	thumpBands = 17
	// knockModes of a band's 16 die fast. Of the rest, ringModes are the case's, and as many
	// are those of the duplex scale and other free lengths of string.
	knockModes, ringModes = 8, 4
	// In the lowest bands, and for the light hammers at the top, neighbouring modes start in
	// opposite ways: the knock then swells, and leaves no DC.
	swellingBands, swellingKey = 6, 56
	// stillKnock is the amplitude under which a band sleeps.
	stillKnock = 2e-6
	// knockSeed picks the modes' frequencies, decays and signs; another gives another case.
	knockSeed = 5
	// A mode decays at leastDecay of its usual rate and up to decaySpread more, so no two die together.
	leastDecay, decaySpread = 0.8, 0.4
)

// modalBands is how many of a key's bands are modes and not noise. Between a bass string's partials lie its own longitudinal modes.
func modalBands(key int) int {
	const woundKeys = 20
	if key < woundKeys {
		return thumpBands
	}
	return sharedBands + 1
}

// thump is the lowest modes of the whole instrument.
// Even lanes sound to the left and odd ones to the right.
type thump struct {
	modes   []simd.Resonators // a vector for each band
	awake   []simd.Driven
	ringing [thumpBands]bool
	keys    [engine.Keys]blow
	still   []simd.Half
	out     *simd.Block
	stereo  []simd.Row
	sweep   int
}

// blow is how one key sets each mode going.
type blow struct {
	amplitudes [thumpBands]simd.Vec
	plan       *stringing.Key
}

func newThump(bank *stringbank.Bank, decays *[stringing.KnockBands]float64, rate float64) *thump {
	k := &thump{
		modes: simd.Make[simd.Resonators](thumpBands), awake: make([]simd.Driven, 0, thumpBands),
		still: simd.Make[simd.Half](simd.Frames), out: simd.New[simd.Block](), stereo: simd.Make[simd.Row](2),
	}
	rng := rand.New(rand.NewPCG(knockSeed, 1))
	for band := range thumpBands {
		for lane := range simd.Lanes {
			place, decay := (float64(lane)+rng.Float64())/knockModes, decays[band]
			if lane >= knockModes {
				place = (float64(lane%ringModes) + rng.Float64()) / ringModes
				decay = [...]float64{stringing.CaseDBPerSecond, stringing.FreeDBPerSecond}[(lane-knockModes)/ringModes]
			}
			decay *= leastDecay + decaySpread*rng.Float64()
			pole := cmplx.Rect(dsp.Gain(-decay/rate), dsp.Omega(stringing.KnockHz(float64(band)+place), rate))
			k.modes[band].SetPole(lane, complex64(pole))
		}
		signs := rng.Uint32()
		for key := range k.keys {
			if band >= sharedBands {
				signs = rng.Uint32()
			}
			k.keys[key].set(band, &bank.Keys[key], signs)
		}
	}
	return k
}

func (b *blow) set(band int, ks *stringbank.KeyStrings, signs uint32) {
	plan, free := &ks.Plan, stringing.FreeShare(ks.Key)
	knock := dsp.Gain(plan.KnockDB[band]) / math.Sqrt(knockModes)
	ring := dsp.Gain(plan.RingDB[band]) / math.Sqrt(ringModes)
	for lane := range simd.Lanes {
		amplitude := knock
		if lane >= knockModes {
			amplitude = ring * math.Sqrt([...]float64{1 - free, free}[(lane-knockModes)/ringModes])
		}
		sign := signs >> lane
		if band < swellingBands || ks.Key >= swellingKey { // lanes two apart are neighbours on one side
			sign = signs>>(lane&^2) ^ uint32(lane>>1)
		}
		b.amplitudes[band][lane] = float32(amplitude) * (float32(sign&1)*2 - 1)
	}
	b.plan = plan
}

func (k *thump) strike(strike engine.Strike, fader float32) {
	b := &k.keys[strike.Key]
	gains := blowGains(b.plan, strike)
	for band := range modalBands(strike.Key) {
		gain := fader * float32(gains[band])
		for lane, amplitude := range &b.amplitudes[band] {
			k.modes[band].Add(lane, complex(gain*amplitude, 0)) // each starts from rest, as a sine
		}
		k.ringing[band] = true
	}
	k.listAwake()
}

func (k *thump) listAwake() {
	k.awake = k.awake[:0]
	for band, ringing := range k.ringing {
		if ringing {
			k.awake = append(k.awake, simd.Driven{Group: &k.modes[band]})
		}
	}
}

func (k *thump) render(gesture *engine.Gesture, bus *engine.Bus) bool {
	strikes := gesture.Strikes
	f := gesture.Faders
	if f != nil && f.Shared != 1 {
		for band := range thumpBands {
			k.modes[band].Scale(f.Shared)
		}
	}
	if len(strikes) == 0 && len(k.awake) == 0 {
		return false
	}
	*k.out = simd.Block{}
	done := 0
	for _, strike := range strikes {
		frame := max(strike.Frame, done)
		simd.Resonate(k.awake, k.still[done:frame], k.out[done:frame])
		k.strike(strike, gesture.Faders.At(strike.Key))
		done = frame
	}
	simd.Resonate(k.awake, k.still[done:], k.out[done:])
	dsp.FoldStereo(k.stereo, k.out)
	bus.Left, bus.Right = k.stereo[0], k.stereo[1]
	k.sweep = (k.sweep + 1) % thumpBands
	if k.ringing[k.sweep] && k.modes[k.sweep].Under(stillKnock) {
		k.modes[k.sweep].Clear()
		k.ringing[k.sweep] = false
		k.listAwake()
	}
	return true
}

func (k *thump) clear() {
	for band := range thumpBands {
		k.modes[band].Clear()
	}
	k.ringing = [thumpBands]bool{}
	k.awake = k.awake[:0]
}
