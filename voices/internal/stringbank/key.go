package stringbank

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// KeyStrings is the strings of one key. Line holds a wave of displacement, in mm, all the way round
// each string. The agraffe folds it at the age Agraffe, so that the string's displacement x
// samples from there is the wave at age Agraffe+x less that at Agraffe-x.
type KeyStrings struct {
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
	// Gain comes from the GainDB of the strikes that sound. The voice multiplies the key's Spread by it,
	// and what the latest hammer gives the strings by StrikeGain.
	Gain, StrikeGain float64
	// Level is the key's recent peak in the string bank's output.
	Level float32

	// Cents is how far the strings are retuned from baseTuning and design.
	Cents      float64
	baseTuning engine.Tuning
	design     stringing.Unison

	damper
	restrike    restrike
	fadingOut   bool // it is being faded out to save time
	readingsDue int  // how often Level must be taken before it covers a whole period of the last strike
}

// Fresh reports that Level does not yet show the last strike.
func (ks *KeyStrings) Fresh() bool { return ks.readingsDue > 0 }

func (ks *KeyStrings) build(piano *stringing.Piano, key int, rate float64, stiffSections int) {
	ks.Key = key
	ks.Plan, ks.baseTuning = piano.Voiced(key)
	ks.design = ks.Plan.Design(ks.baseTuning, rate, stiffSections)
	ks.Line = dsp.NewLine[simd.Quad](int(stringing.Slack*max(float64(ks.design.Delay), ks.design.Period)) + 1)
	ks.tune(0, rate)
}

// travelShare is how much of the line lies between the hammer and the bridge, by key. A bass wave
// takes long enough to reach the bridge that the knock is heard first. Higher up, hammer and
// damper sit at the end of the line, which leaves the longest steps.
var travelShare = dsp.Curve{{30, 0.5}, {50, 0}}

// tune sets the strings' pitch, and places hammer and damper on them.
func (ks *KeyStrings) tune(cents, rate float64) {
	ks.Cents = cents
	ks.Tuning, ks.Unison = ks.baseTuning, ks.design
	if cents != 0 {
		ratio := dsp.Ratio(cents)
		ks.Tuning.FirstHz *= ratio
		ks.Unison = ks.Plan.Retune(&ks.design, ratio, ks.Tuning, rate)
	}
	room := ks.Delay - simd.StringStep
	span := min(int(max(ks.Plan.DamperFrom, ks.Plan.DamperTo, ks.Plan.StrikeAt)*ks.Period+0.999), room)
	travel := min(int(travelShare.At(float64(ks.Key))*float64(ks.Delay-span)), max(ks.Delay-span-simd.Frames, 0))
	ks.Agraffe = float64(ks.Delay-travel) - float64(span)/2
	ks.Step = (ks.Delay - travel - span) / simd.StringStep * simd.StringStep
	ks.placeDamper(span)
}

// StrikeAge is where in Line the wave leaves the hammer for the bridge.
func (ks *KeyStrings) StrikeAge() int {
	return min(int(math.Ceil(ks.Agraffe+ks.Plan.StrikeAt*ks.Period/2)), ks.Delay)
}

func (ks *KeyStrings) loopFilters() (p *simd.Pack, firstLane int) {
	return &ks.Group.loops[ks.Lane%simd.QuadLanes], ks.Lane &^ (simd.QuadLanes - 1)
}

// load puts the key's filters into its lanes.
func (ks *KeyStrings) load() {
	p, first := ks.loopFilters()
	for i := range simd.QuadLanes {
		lane := first + i
		p.Coupling[lane] = ks.Coupling[i]
		for s, filter := range &ks.Loop[i] {
			p.Loop[s].Load(lane, filter)
		}
		for s := range p.Bridge {
			p.Bridge[s].Load(lane, ks.Bridge[s*simd.QuadLanes+i])
		}
	}
	p.Tap[ks.Lane], p.Side[ks.Lane] = 1, 1
	ks.Line.Clear()
	ks.Level, ks.Group.peak[ks.Lane] = 0, 0
	ks.resetDamper()
}

// Scale multiplies what the key's strings and filters hold.
func (ks *KeyStrings) Scale(gain float32) {
	p, first := ks.loopFilters()
	ks.Line.Scale(gain)
	simd.ScaleLanes(p.Loop[:], first, first+simd.QuadLanes, gain)
	simd.ScaleLanes(p.Bridge[:], first, first+simd.QuadLanes, gain)
	simd.ScaleLanes(ks.Group.Tone, ks.Lane, ks.Lane+1, gain)
}

func (ks *KeyStrings) sleep() {
	p, first := ks.loopFilters()
	for lane := first; lane < first+simd.QuadLanes; lane++ {
		p.Gain[lane], p.GainStep[lane], p.Coupling[lane], p.Tap[lane], p.Side[lane] = 0, 0, 0, 0, 0
	}
	g := ks.Group
	g.used &^= 1 << laneOf(ks.Lane)
	g.Keys[ks.Lane] = nil
	g.Spread[ks.Lane] = simd.Vec{}
	ks.Group = nil
	ks.Driven = false
	ks.Level = 0
}
