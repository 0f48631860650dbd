package live

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/setup"
)

// change describes a step of the history.
type change struct {
	words string
	// gesture is empty unless more changes like this one may belong to the same step.
	gesture string
	effect  *setup.Effect
}

// changeOf describes the setting of some parameters. Those that can be dragged make a gesture.
func changeOf(names []string) change {
	names = slices.Sorted(slices.Values(names))
	c := change{words: fmt.Sprintf("set %d parameters", len(names)), gesture: strings.Join(names, " ")}
	if len(names) <= 2 {
		c.words = "set " + text.List(names)
	}
	for _, name := range names {
		param, _ := configs.Describe(name)
		if !slices.Contains([]string{"number", "integer", "list"}, param.Kind) {
			c.gesture = ""
		}
	}
	return c
}

// commit applies a setup as a step of the history. The caller holds work.
func (in *Instrument) commit(c change, next setup.Setup) error {
	history := in.history
	if c.effect != nil || !setup.Same(&in.setup, &next) {
		history = in.after(c)
	}
	return in.apply(next, history)
}

// after is the history once the present setup has had a change. The caller holds work.
func (in *Instrument) after(c change) setup.History {
	return in.history.Add(c.words, c.gesture, &in.setup, c.effect, in.now())
}

// Undo takes back the latest change.
func (in *Instrument) Undo() error { return in.travel(true) }

// Redo makes the change that was last undone again.
func (in *Instrument) Redo() error { return in.travel(false) }

// travel takes the next step back or forth. One that can no longer be taken is dropped, so that it does not bar the way to the rest.
func (in *Instrument) travel(undo bool) error {
	in.work.Lock()
	defer in.work.Unlock()
	verb := "redo"
	if undo {
		verb = "undo"
	}
	step, ok := in.history.Next(undo)
	if !ok {
		return errors.New("there is nothing to " + verb)
	}
	if err := in.take(step, undo); err != nil {
		in.publish(in.setup, in.history.Drop(undo), in.voice)
		return fmt.Errorf("cannot %s %q: %w", verb, step.Words, err)
	}
	return nil
}

func (in *Instrument) take(step setup.Step, undo bool) error {
	next, err := step.Setup.Open(in.setup.Player, in.notices.notify)
	if err != nil {
		return err
	}
	if step.Effect != nil {
		do := step.Effect.Redo
		if undo {
			do = step.Effect.Undo
		}
		if err := do(); err != nil {
			return err
		}
		defer func() { in.written = writtenAt(in.setup.Piano.File) }()
	}
	return in.apply(next, in.history.Take(undo, &in.setup))
}

// Revert drops the edits that are not saved.
func (in *Instrument) Revert() error {
	return in.update(change{words: "revert"}, func(now setup.Setup) (setup.Setup, error) { return now.Choose(&now.Preset) })
}

// Compare plays the piano of slot "A" or "B", under the player's present settings. The second slot starts as a copy of the first.
func (in *Instrument) Compare(slot string) error {
	if slot != "A" && slot != "B" {
		return fmt.Errorf("there is no slot %.20q; choose A or B", slot)
	}
	in.work.Lock()
	defer in.work.Unlock()
	was := in.history.Comparison
	if slot == was.Slot() {
		return nil
	}
	next := in.setup
	if was.Other != nil {
		other, err := was.Other.Open(in.setup.Player, in.notices.notify)
		if err == nil {
			next, err = other.For(&in.setup)
		}
		if err != nil {
			return fmt.Errorf("%s cannot be played: %w", slot, err)
		}
	}
	history := in.after(change{words: "switch to " + slot})
	history.Comparison = setup.Comparison{OnB: !was.OnB, Other: setup.Keep(in.setup)}
	return in.apply(next, history)
}

// CopyToOther makes the slot that does not play a copy of the one that does.
func (in *Instrument) CopyToOther() {
	in.work.Lock()
	defer in.work.Unlock()
	other := setup.Comparison{OnB: !in.history.Comparison.OnB}
	history := in.after(change{words: "copy to " + other.Slot()})
	history.Comparison.Other = setup.Keep(in.setup)
	in.publish(in.setup, history, in.voice)
}
