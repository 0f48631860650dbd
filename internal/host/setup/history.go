package setup

import (
	"slices"
	"time"
)

const (
	// MostSteps is how far undo goes back.
	MostSteps = 100
	// gestureTime is the longest pause within one turn of a knob.
	gestureTime = time.Second
)

// Comparison is the state of A/B.
type Comparison struct {
	// OnB says that B plays, and not A.
	OnB bool
	// Other is the setup that does not play. It is nil while that is a copy of the one that does.
	Other *Kept
}

// Slot names the setup that plays.
func (c Comparison) Slot() string {
	if c.OnB {
		return "B"
	}
	return "A"
}

// Effect is what a step has done to a file.
type Effect struct {
	Undo, Redo func() error
	// OnPreset says that the file is a preset, on which other steps may depend.
	OnPreset bool
}

// Step is one change, with what was there on its other side.
type Step struct {
	// Words say what the change was, such as "choose upright".
	Words      string
	Setup      *Kept
	Comparison Comparison
	// Effect is nil for a step that has changed no file.
	Effect *Effect
}

// History is what undo, redo and A/B can bring back. Like a setup, it is a plain value.
type History struct {
	// The next step of each list is its last.
	Undo, Redo []Step
	Comparison Comparison

	// gesture names the knobs that the latest step has turned, and turned is when they last moved.
	gesture string
	turned  time.Time
}

// Add returns the history after a change from a setup. Changes of one gesture that follow each other closely are one step.
func (h History) Add(words, gesture string, before *Setup, effect *Effect, at time.Time) History {
	goesOn := gesture != "" && gesture == h.gesture && at.Sub(h.turned) < gestureTime
	if !goesOn {
		step := Step{Words: words, Setup: Keep(*before), Comparison: h.Comparison, Effect: effect}
		h.Undo = pushed(h.Undo, step)
	}
	h.Redo = nil
	h.gesture = gesture
	h.turned = at
	return h
}

func pushed(steps []Step, step Step) []Step {
	return slices.Concat(steps[max(len(steps)+1-MostSteps, 0):], []Step{step})
}

// Next is the step that undo, or else redo, would take.
func (h History) Next(undo bool) (step Step, ok bool) {
	steps := h.Redo
	if undo {
		steps = h.Undo
	}
	if len(steps) == 0 {
		return Step{}, false
	}
	return steps[len(steps)-1], true
}

// Drop returns the history without its next step.
func (h History) Drop(undo bool) History {
	if undo {
		h.Undo = h.Undo[:len(h.Undo)-1]
	} else {
		h.Redo = h.Redo[:len(h.Redo)-1]
	}
	h.gesture = ""
	return h
}

// Take returns the history after its next step has been taken from a setup.
func (h History) Take(undo bool, from *Setup) History {
	step, _ := h.Next(undo)
	back := Step{Words: step.Words, Setup: Keep(*from), Comparison: h.Comparison, Effect: step.Effect}
	h = h.Drop(undo)
	h.Comparison = step.Comparison
	if undo {
		h.Redo = pushed(h.Redo, back)
	} else {
		h.Undo = pushed(h.Undo, back)
	}
	return h
}
