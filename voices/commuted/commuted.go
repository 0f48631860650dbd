// Package commuted is the light piano of Van Duyne and Smith (1995). All that is linear may be
// reordered, so the soundboard's response is played through a hammer filter into the strings,
// whose output is then already sound. Its Voice is safe in the callback; New is not.
package commuted

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/voices/internal/stringbank"
)

const (
	stiffSections = 3
	// The string bank's output has a lane for each region, and then these.
	leftLane, rightLane = engine.Regions, engine.Regions + 1
	// knockGain is how much of the soundboard's tap is heard apart from the strings.
	knockGain = 0.19
)

// key is one key's excitation, and the way from its strings to the air.
type key struct {
	board  board
	hammer hammer
	tone   [simd.CascadeStep]simd.Coefficients
	spread simd.Vec
	knock  float32
	tapDB  [stringing.Regulations]float64 // the size of the tap, by velocity

	struck  simd.Quad
	next    engine.Strike
	waiting bool
}

type voice struct {
	strings *stringbank.Bank
	keys    [engine.Keys]key
	sustain float32
	knock   float64
	bus     *engine.Bus
	faders  *engine.Faders
	placing placing
}

// New builds the voice.
func New(preset *configs.Preset, host engine.Host) (engine.Voice, error) {
	v, rate := &voice{}, float64(host.Rate)
	v.placing = newPlacing(rate)
	v.knock = knockGain * dsp.Gain(preset.Piano.Voicing.KnockDB) * rate / math.Sqrt(noiseRate)
	v.strings = stringbank.New(&preset.Piano, rate, stiffSections, simd.CascadeStep, v)
	for i := range v.keys {
		k, ks := &v.keys[i], &v.strings.Keys[i]
		k.board = newBoard(i, preset.Engine.Soundboard.DecayMS/1000, rate)
		k.hammer = newHammer(ks, rate)
		k.board.place(dsp.Omega(ks.Tuning.FirstHz, rate))
		k.voice(ks, rate)
	}
	return v, nil
}

const (
	// The board radiates little under lowestHz.
	lowestHz = 60
	// The bridge turns displacement into force up to bridgeHz, and the tone is mellowed above trebleHz.
	bridgeHz, trebleHz = 6000, 5000
	// A broad rise in the middle gives the tone its body.
	bodyHz, bodyWidthHz, bodyDB = 900, 1500, 6
	// A key's loudness is reckoned from up to loudPartials under loudHz.
	loudPartials, loudHz = 30, 12000
	// The board's ripple counts for the first rippledPartials, and is taken to even out over the rest.
	rippledPartials = 6
	// promptShare of the decay into the bridge acts over the start of a tone.
	promptShare = 0.8
	// leastFall stands for a string with no loss at all, whose mean power would otherwise be 0/0.
	leastFall = 1e-9
	// From 0 at the left to 1 at the right, the keys start at bassPan and cover panSpread.
	bassPan, panSpread = 0.32, 0.36
)

// voice sets the key's radiation, and the gains that make it as loud as a regulated piano's.
func (k *key) voice(ks *stringbank.KeyStrings, rate float64) {
	low := dsp.Highpass(max(lowestHz, ks.Tuning.FirstHz/2), rate)
	filters := [...]dsp.Biquad{dsp.Slope(bridgeHz, rate), low.Then(low), dsp.Bell(bodyHz, bodyWidthHz, bodyDB, rate), dsp.Lowpass(trebleHz, rate)}
	for i, filter := range filters {
		k.tone[i] = filter.Lane()
	}
	var lowpasses [stringing.Regulations]dsp.Biquad
	for i := range lowpasses {
		k.hammer.throw(stringing.RegulatedVelocity(i), 0)
		lowpasses[i] = k.hammer.lowpass
	}
	var powers [stringing.Regulations]float64
	for n := 1.0; n <= loudPartials && ks.Tuning.PartialHz(n) < loudHz; n++ {
		hz := ks.Tuning.PartialHz(n)
		omega := dsp.Omega(hz, rate)
		amplitude, delay := 2*(float64(ks.Plan.Strings)+ks.Plan.Sideways)/ks.Period*k.hammer.pulsesAt(omega), cmplx.Rect(1, -omega)
		for _, filter := range filters {
			amplitude *= cmplx.Abs(filter.AtDelay(delay))
		}
		if n <= rippledPartials {
			amplitude *= k.board.gainAt(omega)
		}
		fall := 2 * dsp.NepersPerDB * stringing.LoudnessSeconds * (ks.Plan.LossAt(hz) + promptShare*ks.Plan.BridgeAt(int(n)))
		fall = max(fall, leastFall)
		for i, lowpass := range lowpasses {
			powers[i] += dsp.Power(lowpass.AtDelay(delay)) * amplitude * amplitude / 4 * -math.Expm1(-fall) / fall
		}
	}
	for i, power := range powers {
		k.tapDB[i] = stringing.LoudnessDB(ks.Key, stringing.RegulatedVelocity(i)) - dsp.PowerDB(power)
	}
	gain := dsp.Gain(stringing.Regulated(&k.tapDB, stringing.UsualVelocity))
	for i := range k.tapDB {
		k.tapDB[i] -= dsp.DB(gain)
	}
	right, left := math.Sincos((bassPan + panSpread*float64(ks.Key)/engine.Keys) * math.Pi / 2)
	k.spread[engine.Region(ks.Key)] = float32(gain)
	k.spread[leftLane] = float32(gain * left)
	k.spread[rightLane] = float32(gain * right)
}

func (v *voice) Info() engine.VoiceInfo {
	info := v.strings.Info()
	info.Radiated = true
	info.Places = true
	return info
}

// Retune implements stringbank.Hammers.
func (v *voice) Retune(ks *stringbank.KeyStrings) { v.keys[ks.Key].hammer.place(ks) }

func (v *voice) Render(gesture *engine.Gesture, bus *engine.Bus) bool {
	v.bus = bus
	v.sustain = float32(gesture.Sustain)
	if gesture.LoadShedding() > 0 {
		v.sustain = 0
	}
	v.faders = gesture.Faders
	v.strings.ApplyFaders(v.faders)
	if v.faders != nil && v.faders.Shared != 1 {
		v.placing.head.Scale(v.faders.Shared)
	}
	v.placing.from, v.placing.to = v.placing.head.Fade(gesture.Listener.Placed)
	for _, strike := range gesture.Strikes {
		ks, woken := v.strings.Strike(strike)
		k := &v.keys[ks.Key]
		k.next = strike
		k.waiting = true
		if woken {
			k.board.rest()
			k.hammer.rest()
			ks.Group.Spread[ks.Lane] = k.spread
			simd.Scale(ks.Group.Spread[ks.Lane][:], float32(ks.Gain))
			for i, filter := range k.tone {
				ks.Group.Tone[i].Load(ks.Lane, filter)
			}
		}
	}
	if !v.strings.Render(gesture, &bus.Sounding) {
		v.placing.head.Clear()
		return false
	}
	for t := range bus.Force {
		out := &v.strings.Out[t]
		bus.Force[t] = [engine.Regions]float32(out[:])
		bus.Left[t], bus.Right[t] = bus.Left[t]+out[leftLane], bus.Left[t]+out[rightLane] // Left holds the knock
	}
	v.placing.process(gesture.Listener, bus)
	return true
}

// Drive implements stringbank.Hammers.
func (v *voice) Drive(ks *stringbank.KeyStrings, from, frames int) {
	k, end := &v.keys[ks.Key], from+frames
	if k.waiting && k.next.Frame < end {
		k.excite(ks, from, k.next.Frame, v)
		from = k.next.Frame
		k.waiting = false
		k.struck, _ = ks.Plan.Struck(k.next.Soft)
		k.hammer.throw(k.next.Velocity, k.next.Soft)
		size := ks.StrikeGain * dsp.Gain(stringing.Regulated(&k.tapDB, k.next.Velocity))
		k.board.tap(float32(size*stringing.SoftSpeed(k.next.Soft)), v.sustain)
		k.knock = float32(v.knock * dsp.Gain(stringing.LoudnessDB(0, k.next.Velocity)+k.next.GainDB) / size)
	}
	k.excite(ks, from, end, v)
	if end == simd.Frames {
		k.board.fade(v.sustain)
	}
	ks.Driven = k.waiting || k.board.ringing()
}

func (k *key) excite(ks *stringbank.KeyStrings, from, to int, v *voice) {
	if from >= to || !k.board.ringing() {
		return
	}
	var row simd.Row
	k.board.respond(row[from:to], v.placing.air(ks.Key, v.bus)[from:to], k.knock*v.faders.At(ks.Key))
	k.hammer.filter(row[from:to], ks.Line.From(k.hammer.away)[from:to], &k.struck)
}

func (v *voice) Clear() {
	v.strings.Clear()
	v.placing.head.Clear()
}
