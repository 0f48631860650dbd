package action

import (
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

const (
	// riseSeconds is a damper's full travel upwards.
	riseSeconds = 0.025
	// A damper that falls in usualFallSeconds lands with a power of 1.
	usualFallSeconds = 0.035
)

// damper is the motion of one key's damper.
type damper struct {
	lift, target float64
	step         float64 // travel in a block
	share        float64 // of this block that is left for it
	raisedAtOnce bool
	byKey        bool // it falls because its key was let go
}

// dampers move all of them.
type dampers struct {
	law          DamperLaw
	each         [piano.Keys]damper
	count        int
	blockSeconds float64
	moving       bool
	stale        bool
}

func (d *dampers) regulate(p DamperParams, blockSeconds float64) {
	d.law.Set(p)
	d.count = p.HighestNote - piano.LowestNote + 1
	d.blockSeconds = blockSeconds
	for key := max(d.count, 0); key < piano.Keys; key++ {
		d.each[key].lift, d.each[key].target = 1, 1
	}
	d.moving, d.stale = true, true
}

// aim starts a damper towards a lift, at a frame of the block.
func (d *dampers) aim(key int, lift, fallSeconds float64, frame int) {
	e := &d.each[key]
	if key >= d.count || lift == e.target {
		return
	}
	if e.lift == e.target {
		e.share = 1 - float64(frame)/simd.Frames
	}
	if lift > e.lift {
		fallSeconds = riseSeconds
	}
	e.target = lift
	e.step = d.blockSeconds / fallSeconds
	e.byKey = false
	d.moving = true
}

// raiseAtOnce lifts a damper for a strike: a real key has done so before its hammer arrives.
func (d *dampers) raiseAtOnce(key int) {
	d.each[key].raisedAtOnce = true
	d.moving = true
}

// travel moves the dampers on by a block. It returns the power of those that a key lets land,
// where release velocity 64 gives about 1.
func (d *dampers) travel(out *[piano.Keys]Damper, faders *Faders) (landed float64) {
	if !d.moving {
		return 0
	}
	d.moving = false
	last := contact{weight: 1, graze: 1, grip: 1}
	for key := range d.each {
		e := &d.each[key]
		step := e.step * e.share
		switch {
		case e.raisedAtOnce:
			e.lift, e.raisedAtOnce = 1, false
		case e.lift == e.target && !d.stale:
			continue
		case e.lift < e.target:
			e.lift = dsp.Clamp(e.lift+step, 0, e.target)
		default:
			e.lift = dsp.Clamp(e.lift-step, e.target, 1)
			if e.byKey && e.lift < landLift {
				landed += e.step * usualFallSeconds / d.blockSeconds * faders.power(key)
				e.byKey = false
			}
		}
		e.share = 1
		d.moving = d.moving || e.lift != e.target
		if e.lift != last.lift { // The pedal moves most dampers together.
			last = d.law.contactAt(e.lift)
		}
		out[key] = d.law.damper(key, &last)
	}
	d.stale = false
	return landed
}
