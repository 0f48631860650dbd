package live

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
)

// watch reopens an output that has gone or changed, and looks after the callback's thread.
func (r *Session) watch(ctx context.Context) {
	ticker := time.NewTicker(watchTime)
	defer ticker.Stop()
	var w watcher
	defer w.guard.Release()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if r.work.TryLock() {
			r.engine.Tidy()
			w.check(r)
			r.work.Unlock()
		}
	}
}

type watcher struct {
	played          int64
	stalled, waited int
	promoted        *output
	refused         bool
	guard           audio.PreemptionGuard
	faults          uint64
	faultAt         time.Time
	skipping        bool
}

func (w *watcher) check(r *Session) {
	if o := r.output; r.options.Guest != nil {
		w.guard.Follow(int(o.thread.Load()))
		w.report(r)
		return
	} else if o != nil {
		err := o.Check()
		if played := r.meter.played.Load(); played != w.played {
			w.played, w.stalled = played, 0
		} else if w.stalled++; w.stalled >= stalledWatches && err == nil {
			err = errors.New("the device has stopped")
		}
		if err == nil {
			before := r.info.Buffer
			if r.followOutput(); r.info.Buffer != before {
				r.notify(fmt.Sprintf("%s now runs with %d frames", r.info.Name, r.info.Buffer))
			}
			w.promote(r, o)
			w.report(r)
			return
		}
		r.notify(fmt.Sprintf("audio is lost (%v); waiting for it to come back", err))
		r.closeOutput()
		w.stalled, w.waited = 0, -1
	}
	if w.waited++; w.waited%2 == 0 && r.reopen(r.options.Audio) == nil {
		r.notify(fmt.Sprintf("audio is back: %s at %d Hz with %d frames", r.info.Name, r.info.Rate, r.info.Buffer))
	} else if r.output == nil { // the take still gets what is played
		(&output{session: r, info: r.info, events: make([]engine.Event, mostEvents)}).drain()
	}
}

func (w *watcher) promote(r *Session, o *output) {
	thread := int(o.thread.Load())
	if w.promoted != o && thread != 0 {
		w.promoted = o
		if err := audio.Promote(thread); err != nil && !o.info.Null && !w.refused {
			w.refused = true
			r.notify(err.Error())
		}
	}
	w.guard.Follow(thread)
}

func (w *watcher) report(r *Session) {
	stats := r.engine.Stats()
	if stats.NotesSkipped > 0 && !w.skipping {
		w.skipping = true
		r.notify("skipping the notes of drum parts, or of keys that the scale leaves out")
	}
	if faults := stats.Faults; faults > w.faults && time.Since(w.faultAt) > 10*time.Second {
		w.faults, w.faultAt = faults, time.Now()
		r.notify(fmt.Sprintf("the %s voice made sound that was not a number, or ran away; it was muted", r.preset.Voice))
	}
}
