package live

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/aliquot-piano/aliquot/internal/host/audio"
)

const (
	watchTime = 250 * time.Millisecond
	// A device that makes no callback for stalledWatches has gone.
	stalledWatches = 8
	// faultTime is the least time between two messages about faults.
	faultTime = 10 * time.Second
)

// outputCheck looks after an output, and returns its callback, or nil while it is away. The caller holds the instrument's work lock.
type outputCheck func() *callback

// watch checks the output and the engine a few times a second, and looks after the callback's thread.
func (s *Session) watch(ctx context.Context, check outputCheck) {
	ticker := time.NewTicker(watchTime)
	defer ticker.Stop()
	var guard audio.PreemptionGuard
	defer guard.Release()
	var warnings engineWarnings
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if !s.Piano.work.TryLock() {
			continue
		}
		s.Piano.engine.Tidy()
		running := check()
		if running != nil {
			guard.Follow(int(running.thread.Load()))
			warnings.report(s.Piano)
		}
		s.Piano.work.Unlock()
	}
}

// deviceWatcher reopens an output that has gone or changed.
type deviceWatcher struct {
	devices *Devices
	played  time.Duration
	// stalled counts the checks since the last callback, and waited those since the output was lost.
	stalled, waited int
	// promoted is the last output whose thread was given real-time priority, and refused says that the player knows of a failure.
	promoted *output
	refused  bool
}

func (w *deviceWatcher) check() *callback {
	d := w.devices
	if d.output != nil {
		err := w.health()
		if err == nil {
			w.follow()
			return d.output.callback
		}
		d.notices.notify(fmt.Sprintf("audio is lost (%v); waiting for it to come back", err))
		d.closeOutput()
		w.stalled = 0
		w.waited = -1
	}
	w.waited++
	if w.waited%2 == 0 && d.reopen(d.request) == nil {
		format := d.piano.format
		d.notices.notify(fmt.Sprintf("audio is back: %s at %d Hz with %d frames", format.Name, format.Rate, format.Buffer))
	} else if d.output == nil { // The take still gets what is played.
		newCallback(d.path, nil, d.piano.format).discardQueued()
	}
	return nil
}

// health returns an error if the output has gone or stalled.
func (w *deviceWatcher) health() error {
	if err := w.devices.output.Check(); err != nil {
		return err
	}
	played := w.devices.path.load.Played()
	if played != w.played {
		w.played = played
		w.stalled = 0
		return nil
	}
	w.stalled++
	if w.stalled >= stalledWatches {
		return errors.New("the device has stopped")
	}
	return nil
}

// follow takes a new buffer size, and gives a new audio thread real-time priority.
func (w *deviceWatcher) follow() {
	d := w.devices
	before := d.piano.format.Buffer
	d.followOutput()
	format := d.piano.format
	if format.Buffer != before {
		d.notices.notify(fmt.Sprintf("%s now runs with %d frames", format.Name, format.Buffer))
	}
	thread := int(d.output.callback.thread.Load())
	if w.promoted == d.output || thread == 0 {
		return
	}
	w.promoted = d.output
	if err := audio.Promote(thread); err != nil && !format.Null && !w.refused {
		w.refused = true
		d.notices.notify(err.Error())
	}
}

// engineWarnings tell the player of skipped notes and of faults, without repeating themselves.
type engineWarnings struct {
	skipping bool
	faults   uint64
	faultAt  time.Time
}

func (w *engineWarnings) report(in *Instrument) {
	stats := in.engine.Stats()
	if stats.NotesSkipped > 0 && !w.skipping {
		w.skipping = true
		in.notices.notify("skipping the notes of drum parts, or of keys that the scale leaves out")
	}
	if stats.Faults > w.faults && time.Since(w.faultAt) > faultTime {
		w.faults = stats.Faults
		w.faultAt = time.Now()
		in.notices.notify(fmt.Sprintf("the %s voice made sound that was not a number, or ran away; it was muted", in.setup.Piano.Voice))
	}
}
