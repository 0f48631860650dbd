package waveguide

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/voices/internal/stringbank"
)

const (
	// toneSections turn displacement into force, and then equalize it.
	toneSections = 1 + stringing.Equalizers
	// fullScaleN is the bridge force that is full level.
	fullScaleN = 200
	// bridgeHz is where the bridge's mass starts to shut out the highest partials.
	bridgeHz, topHz = 8000, 11000
	// A beating equalizer moves at least every beatSeconds, and by no more than beatStepDB.
	beatSeconds, beatStepDB = 0.02, 0.25
	// glideSeconds is how long a ringing key takes to reach the voicing of a new strike.
	glideSeconds = 0.03
	// glideBlocks is how often the equalizers move on the way.
	glideBlocks = 4
	// A blow restarts the beats if it has drowningShare of the power, or leadingShare and its felt damped the old tone.
	drowningShare, leadingShare = 0.9, 0.5
)

// voicing is what the bridge and soundboard do to one key's partials: a fixed shape, a part
// that follows velocity, and beating.
type voicing struct {
	place placement
	force simd.Coefficients
	top   simd.Coefficients // stands in for the last equalizer, in a key that has no use for that
	bands [stringing.Equalizers]simd.Coefficients
	// mostLevelDB is what the equalizers leave of mostGainDB.
	mostLevelDB float64
	makeUp      makeUp

	velocity, target float64 // the velocity that the tone is voiced for, and the one that it glides to
	touch            float64
	glide            int // blocks left
	power            float64
	seconds          float64 // since the strings were started
	blockSeconds     float64
	beatBlocks       [stringing.VoicedPartials]int // the blocks between an equalizer's moves: a power of two, or 0 if it does not beat
	soonest          int                           // the least of beatBlocks
}

func (v *voicing) build(ks *stringbank.KeyStrings, rate float64) {
	// A wave that meets a stiff bridge pushes it by twice the impedance times its speed.
	scale := 2 * ks.Plan.Impedance(ks.Tuning) * rate / fullScaleN
	v.force = dsp.Slope(bridgeHz, rate).Mix(0, scale).Lane()
	v.top = dsp.Butterworth(topHz, rate).Lane()
	v.blockSeconds = simd.Frames / rate
	blocks := func(seconds float64) int {
		return 1 << int(max(math.Log2(min(seconds, beatSeconds)/v.blockSeconds), 0))
	}
	v.soonest = blocks(beatSeconds)
	for i, depth := range ks.Plan.BeatDB {
		if depth > 0 {
			v.beatBlocks[i] = blocks(beatStepDB / (depth * math.Pi * ks.Plan.BeatHz[i]))
			v.soonest = min(v.soonest, v.beatBlocks[i])
		}
	}
	for i := range v.bands {
		v.bands[i] = simd.Coefficients{}
		if band, ok := equalizerBand(ks, i, rate); ok {
			v.bands[i] = band.Lane()
		}
	}
}

// equalizerBand is the band that one of a key's equalizers raises or lowers, if the key has a use for it.
func equalizerBand(ks *stringbank.KeyStrings, i int, rate float64) (band dsp.Biquad, ok bool) {
	hz, widthHz := stringing.Equalizer(ks.Tuning, i)
	if hz <= 0 {
		return band, false
	}
	db := ks.Plan.ShapeDB[i]
	if i < stringing.VoicedPartials { // any narrower, and a raised partial would be slow to speak
		db = min(db, 0)
	}
	return dsp.BellBand(hz, widthHz, db, rate), true
}

// strike voices the key for a velocity. A key that still rings goes only as far towards it as
// the new blow outweighs the old tone.
func (v *voicing) strike(ks *stringbank.KeyStrings, strike engine.Strike, woken bool) {
	voiced := strike.Velocity + ks.Plan.Harder
	size := stringing.Speed(strike.Velocity) * dsp.Gain(strike.GainDB)
	power := size * size
	if woken {
		v.velocity, v.target = voiced, voiced
		v.glide = 0
		v.seconds = 0
		v.power = power
		ks.Group.Tone[0].Load(ks.Lane, v.force)
		for i := range v.bands {
			ks.Group.Tone[1+i].Load(ks.Lane, simd.Through)
		}
		ks.Group.Tone[toneSections-1].Load(ks.Lane, v.top)
		v.set(ks)
		return
	}
	v.power *= ks.Kept() * ks.Kept()
	share := power / (power + v.power)
	v.power += power
	v.target += share * (voiced - v.target)
	v.glide = int(glideSeconds / v.blockSeconds)
	if share > drowningShare || share > leadingShare && ks.Kept() < 1 { // the beats start again with the tone
		v.seconds = 0
	}
}

func (v *voicing) follow(ks *stringbank.KeyStrings, block int) {
	v.seconds += v.blockSeconds
	if v.glide > 0 {
		v.velocity += (v.target - v.velocity) / float64(v.glide)
		v.glide--
		if v.glide%glideBlocks == 0 {
			v.set(ks)
		}
	}
	if (block+ks.Key)&(v.soonest-1) != 0 {
		return
	}
	v.power *= dsp.QuickGain(-2 * ks.Fading() * float64(v.soonest) * v.blockSeconds)
	for i, every := range v.beatBlocks {
		if every > 0 && (block+ks.Key)&(every-1) == 0 {
			v.equalize(ks, i)
		}
	}
}

func (v *voicing) set(ks *stringbank.KeyStrings) {
	gain := ks.Gain * dsp.Gain(min(ks.Plan.LevelDB+stringing.Regulated(&ks.Plan.RegulationDB, v.velocity), v.mostLevelDB))
	place := v.place
	if v.makeUp.on { // The listener's head then places the key.
		place = placement{board: 1, side: ks.Plan.Pan}
	}
	spread := &ks.Group.Spread[ks.Lane]
	spread[engine.Region(ks.Key)] = float32(gain * place.board)
	spread[panLane] = float32(gain * place.side)
	spread[middleLane] = float32(gain * place.middle)
	v.touch = stringing.Touch(v.velocity)
	for i := range v.bands {
		v.equalize(ks, i)
	}
}

func (v *voicing) equalize(ks *stringbank.KeyStrings, i int) {
	if v.bands[i].B0 == 0 {
		return
	}
	k := &ks.Plan
	db := k.ShapeDB[i] + v.touch*k.TouchDB[i] + v.makeUp.at(i)
	if i < stringing.VoicedPartials && k.BeatDB[i] > 0 { // The beat swings about its mean, which leaves the level alone.
		db += k.BeatDB[i] * (dsp.Beat(k.BeatPhase[i]+k.BeatHz[i]*v.seconds) - 2/math.Pi)
	}
	ks.Group.Tone[1+i].Set(ks.Lane, v.bands[i].Over(float32(dsp.QuickGain(db)-1)))
}
