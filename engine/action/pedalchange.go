package action

import "github.com/aliquot-piano/aliquot/internal/piano"

const (
	// A key struck less than earlySeconds before a change of pedal belongs to the new harmony.
	earlySeconds = 0.03
	// An old key that is let go less than lateSeconds after the change is still cleared.
	lateSeconds = 0.1
	// The old harmony's dampers stay down until their felt alone has taken clearedDB.
	clearedDB = 60
	// openSeconds is how long those of the other keys do, to stop what rings in sympathy.
	openSeconds = 0.25
)

// pedalChange does what a score means by lifting and pressing the pedal in one instant. The pedal
// is down again at once, so it holds even a short new note, while the other dampers take their time.
type pedalChange struct {
	struck [piano.Keys]int64 // the frame of each key's last strike, from 1; 0 once a change has cleared it
	before int64             // what was struck before this frame is old
	open   int               // blocks in which an old key that is let go is still cleared
	left   [piano.Keys]int   // blocks for which a damper stays down
	active bool
}

func (p player) ChangePedal(lifted int64, frame int) {
	p.change.before, p.change.open = lifted-int64(earlySeconds*p.rate), p.blocks(lateSeconds)
	for key, down := range &p.gesture.Down {
		if !down {
			p.clear(key)
			p.aim(key, p.pedalSeconds, frame)
		}
	}
	p.change.active = true
}

// clear has a key's damper fall, unless the key belongs to the new harmony.
func (a *Action) clear(key int) {
	c, seconds := &a.change, openSeconds
	struck := c.struck[key]
	if struck != 0 && struck > c.before {
		return
	} else if struck != 0 {
		seconds = max(seconds, a.pedalSeconds+clearedDB/a.dampers.law.keys[key].restDBPerSecond)
	}
	c.left[key] = max(c.left[key], a.blocks(seconds))
	if !a.pedals.caught[key] {
		c.struck[key] = 0
	}
}

// finishChange gives the dampers back to the pedal as their time runs out.
func (a *Action) finishChange() {
	c := &a.change
	if !c.active {
		return
	}
	c.open = max(c.open-1, 0)
	c.active = c.open > 0
	for key, left := range &c.left {
		if left == 0 {
			continue
		}
		c.left[key], c.active = left-1, true
		if left == 1 {
			a.aim(key, a.pedalSeconds, 0)
		}
	}
}
