package main

import (
	"context"
	"time"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/host/learn"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/midiio"
)

type calibratePedalCommand struct {
	MIDI string `placeholder:"PORT|jack" help:"The input; every keyboard if left out."`
}

func (c *calibratePedalCommand) Run(ctx context.Context) error {
	settings, _, err := prefs.LoadUsable()
	if err != nil {
		return err
	}
	if c.MIDI == "" {
		c.MIDI = settings.MIDI
	}
	queue := &midiio.Queue{}
	inputs, err := midiio.Listen(queue, c.MIDI, say)
	if err != nil {
		return err
	}
	defer inputs.Close()
	say(learn.PedalInstructions)
	var lesson learn.PedalLesson
	for events := make([]engine.Event, 0, 1024); ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
		for _, e := range queue.Drain(events, midiio.Cycle{Frames: 1, Rate: engine.MinRate, Start: midiio.Now()}) {
			if e.Status>>4 == 0xB && e.Data1 == 64 {
				lesson.Hear(int(e.Data2), midiio.Now())
			}
		}
		habit, done := lesson.Learned(midiio.Now())
		if done {
			if err = prefs.Update(habit.Store); err == nil {
				say(habit.String() + "; saved in " + prefs.File())
			}
			return err
		}
	}
	return ctx.Err()
}
