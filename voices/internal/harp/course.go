package harp

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// Course is the strings of one key. Line holds a wave of displacement, in mm, all the way round
// each string. The agraffe folds it at the age Agraffe, so that the string's displacement x
// samples from there is the wave at age Agraffe+x less that at Agraffe-x.
type Course struct {
	Key    int
	Plan   stringing.Key
	Tuning engine.Tuning
	stringing.Unison
	Line    dsp.Line[simd.Quad]
	Agraffe float64
	// Step is the most frames that hammer and damper can take at a time: they touch no younger wave.
	Step int

	// Group is nil while the key sleeps.
	Group *Group
	Lane  int
	// Driven says that a hammer is at work.
	Driven bool
	// Level is the key's recent peak in the harp's output.
	Level float32

	// Cents is how far the strings are retuned from own and design.
	Cents  float64
	own    engine.Tuning
	design stringing.Unison

	damper
	restrike restrike
	shed     bool // it is being faded out to save time
	unheard  int  // how often Level must be taken before it covers a whole period of the last strike
}

// Fresh reports that Level does not yet show the last strike.
func (c *Course) Fresh() bool { return c.unheard > 0 }

func (c *Course) build(piano *stringing.Piano, key int, rate float64, stiffSections int) {
	c.Key = key
	c.Plan, c.own = piano.Voiced(key)
	c.design = c.Plan.Design(c.own, rate, stiffSections)
	c.Line = dsp.NewLine[simd.Quad](int(stringing.Slack*max(float64(c.design.Delay), c.design.Period)) + 1)
	c.tune(0, rate)
}

// travelShare is how much of the line lies between the hammer and the bridge, by key. A bass wave
// takes long enough to reach the bridge that the knock is heard first. Higher up, hammer and
// damper sit at the end of the line, which leaves the longest steps.
var travelShare = dsp.Curve{{30, 0.5}, {50, 0}}

// tune sets the strings' pitch, and places hammer and damper on them.
func (c *Course) tune(cents, rate float64) {
	c.Cents, c.Tuning, c.Unison = cents, c.own, c.design
	if cents != 0 {
		ratio := dsp.Ratio(cents)
		c.Tuning.FirstHz *= ratio
		c.Unison = c.Plan.Retune(&c.design, ratio, c.Tuning, rate)
	}
	room := c.Delay - simd.StringStep
	span := min(int(max(c.Plan.DamperFrom, c.Plan.DamperTo, c.Plan.StrikeAt)*c.Period+0.999), room)
	travel := min(int(travelShare.At(float64(c.Key))*float64(c.Delay-span)), max(c.Delay-span-simd.Frames, 0))
	c.Agraffe = float64(c.Delay-travel) - float64(span)/2
	c.Step = (c.Delay - travel - span) / simd.StringStep * simd.StringStep
	c.placeDamper(span)
}

// StrikeAge is where in Line the wave leaves the hammer for the bridge.
func (c *Course) StrikeAge() int {
	return min(int(math.Ceil(c.Agraffe+c.Plan.StrikeAt*c.Period/2)), c.Delay)
}

func (c *Course) pack() (p *simd.Pack, firstLane int) {
	return &c.Group.packs[c.Lane%simd.QuadLanes], c.Lane &^ (simd.QuadLanes - 1)
}

// load puts the key's filters into its lanes.
func (c *Course) load() {
	p, first := c.pack()
	for i := range simd.QuadLanes {
		lane := first + i
		p.Coupling[lane] = c.Coupling[i]
		for s, filter := range &c.Loop[i] {
			p.Loop[s].Load(lane, filter)
		}
		for s := range p.Bridge {
			p.Bridge[s].Load(lane, c.Bridge[s*simd.QuadLanes+i])
		}
	}
	p.Tap[c.Lane], p.Side[c.Lane] = 1, 1
	c.Line.Clear()
	c.Level, c.Group.peak[c.Lane] = 0, 0
	c.lift()
}

// Scale multiplies what the key's strings and filters hold.
func (c *Course) Scale(gain float32) {
	p, first := c.pack()
	c.Line.Scale(gain)
	simd.ScaleLanes(p.Loop[:], first, first+simd.QuadLanes, gain)
	simd.ScaleLanes(p.Bridge[:], first, first+simd.QuadLanes, gain)
	simd.ScaleLanes(c.Group.Tone, c.Lane, c.Lane+1, gain)
}

func (c *Course) sleep() {
	p, first := c.pack()
	for lane := first; lane < first+simd.QuadLanes; lane++ {
		p.Gain[lane], p.GainStep[lane], p.Coupling[lane], p.Tap[lane], p.Side[lane] = 0, 0, 0, 0, 0
	}
	g := c.Group
	g.used &^= 1 << laneOf(c.Lane)
	g.Courses[c.Lane], g.Spread[c.Lane] = nil, simd.Vec{}
	c.Group, c.Driven, c.Level = nil, false, 0
}
