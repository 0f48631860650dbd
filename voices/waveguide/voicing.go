package waveguide

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/simd"
	"github.com/aliquot-piano/aliquot/internal/stringing"
	"github.com/aliquot-piano/aliquot/voices/internal/harp"
)

const (
	// toneSections turn displacement into force, and then equalize it.
	toneSections = 1 + stringing.Equalizers
	// fullScaleN is the bridge force that is full level.
	fullScaleN = 200
	// beatSeconds is how often the beating equalizers move; their narrow bands smooth the steps.
	beatSeconds = 0.01
	// glideSeconds is how long a ringing key takes to reach the voicing of a new strike.
	glideSeconds = 0.03
)

// voicing is what the bridge and soundboard do to one key's partials: a fixed shape, a part
// that follows velocity, and beating.
type voicing struct {
	force simd.Coefficients
	bands [stringing.Equalizers]dsp.Biquad

	touch, target float64
	glide         int // blocks left
	power         float64
	seconds       float64 // since the strings were started
	blockSeconds  float64
	beatBlocks    int
}

func (v *voicing) build(c *harp.Course, rate float64) {
	// A wave that meets a stiff bridge pushes it by twice the impedance times its speed.
	scale := 2 * c.Plan.Impedance(c.Tuning) * rate / fullScaleN
	v.force = dsp.Biquad{B0: scale, B1: -scale}.Lane()
	v.blockSeconds = simd.Frames / rate
	v.beatBlocks = 1 << int(math.Round(math.Log2(beatSeconds/v.blockSeconds)))
	for i := range v.bands {
		if hz, widthHz := stringing.Equalizer(c.Tuning, i); hz > 0 {
			db := c.Plan.ShapeDB[i]
			if i < stringing.VoicedPartials { // any narrower, and a raised partial would be slow to speak
				db = min(db, 0)
			}
			v.bands[i] = dsp.BellBand(hz, widthHz, db, rate)
		}
	}
}

// strike voices the key for a velocity. A key that still rings goes only as far towards it as
// the new blow outweighs the old tone.
func (v *voicing) strike(c *harp.Course, velocity float64, woken bool) {
	touch, speed := stringing.Touch(velocity), stringing.Speed(velocity)
	if woken {
		v.touch, v.target, v.glide, v.seconds, v.power = touch, touch, 0, 0, speed*speed
		c.Group.Tone[0].Load(c.Lane, v.force)
		for i := range v.bands {
			c.Group.Tone[1+i].Load(c.Lane, simd.Through)
		}
		v.set(c)
		return
	}
	share := speed * speed / (speed*speed + v.power)
	v.power += speed * speed
	v.target += share * (touch - v.target)
	v.glide = int(glideSeconds / v.blockSeconds)
	if share > 0.9 {
		v.seconds = 0
	}
}

func (v *voicing) follow(c *harp.Course, block int) {
	v.seconds += v.blockSeconds
	if v.glide > 0 {
		v.touch += (v.target - v.touch) / float64(v.glide)
		if v.glide--; v.glide%4 == 0 {
			v.set(c)
		}
	}
	if (block+c.Key)&(v.beatBlocks-1) != 0 {
		return
	}
	v.power *= dsp.Gain(-2 * c.Fading() * float64(v.beatBlocks) * v.blockSeconds)
	for i, depth := range c.Plan.BeatDB {
		if depth > 0 {
			v.equalize(c, i)
		}
	}
}

func (v *voicing) set(c *harp.Course) {
	c.Group.Spread[c.Lane][engine.Region(c.Key)] = float32(dsp.Gain(c.Plan.LevelDB + v.touch*c.Plan.LevelTouchDB))
	for i := range v.bands {
		v.equalize(c, i)
	}
}

func (v *voicing) equalize(c *harp.Course, i int) {
	k := &c.Plan
	db := k.ShapeDB[i] + v.touch*k.TouchDB[i]
	if i < stringing.VoicedPartials && k.BeatDB[i] > 0 { // about its mean, which leaves the level alone
		db += k.BeatDB[i] * (dsp.Beat(k.BeatPhase[i]+k.BeatHz[i]*v.seconds) - 2/math.Pi)
	}
	c.Group.Tone[1+i].Set(c.Lane, v.bands[i].Equalize(db).Lane())
}
