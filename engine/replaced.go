package engine

import "slices"

const (
	// mostReplaced is how many replaced voices may ring on. Past that a new voice waits, so that no held note is cut.
	mostReplaced = 16
	// mostReleased is how many of them may do so with no held note. Past that the quietest fades out.
	mostReleased = 2
)

// replaceInstrument sends new notes to another instrument, or reports that there is no room for the old one yet.
func (e *Engine) replaceInstrument(next *instrument) bool {
	if len(e.replaced) == mostReplaced {
		e.fadeReleased(0)
		return false
	}
	e.replaced = append(e.replaced, e.instrument)
	e.instrument = next
	e.action.Fit(&next.strings)
	return true
}

// fadeReleased fades the quietest of the replaced voices that hold no note, if there are more of them than a limit.
func (e *Engine) fadeReleased(limit int) {
	var quietest *instrument
	count := 0
	for _, in := range e.replaced {
		if in.fadeOut.running() {
			return
		}
		if in.held != [Keys]bool{} {
			continue
		}
		count++
		if quietest == nil || in.power < quietest.power {
			quietest = in
		}
	}
	if count > limit {
		quietest.fadeOut.start()
	}
}

// ringOut plays the replaced voices, which get no new strikes, and retires those that have died.
func (e *Engine) ringOut(gesture *Gesture) (sound bool) {
	strikes, noises := gesture.Strikes, gesture.Noises
	gesture.Strikes, gesture.Noises = nil, Noises{}
	for i := len(e.replaced) - 1; i >= 0; i-- {
		in := e.replaced[i]
		in.forgetReleased(gesture, e.params.Damper.HighestNote)
		wasFading := in.fadeOut.running()
		rings := e.play(in, gesture)
		sound = sound || rings
		ended := !rings || wasFading && !in.fadeOut.running()
		if ended && e.handoff.retired.Write(in) {
			e.replaced = slices.Delete(e.replaced, i, i+1)
		}
	}
	gesture.Strikes, gesture.Noises = strikes, noises
	e.fadeReleased(mostReleased)
	return sound
}

// forgetReleased leaves marked only the notes that a key or a pedal still holds.
func (in *instrument) forgetReleased(gesture *Gesture, highestDamped int) {
	for key, held := range &in.held {
		if !held || gesture.Down[key] {
			continue
		}
		if key+LowestNote > highestDamped {
			in.held[key] = gesture.Sustain > 0
		} else {
			in.held[key] = gesture.Dampers[key].Lift > 0
		}
	}
}
