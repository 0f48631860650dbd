package live

import (
	"slices"
	"time"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/audio"
	"github.com/aliquot-piano/aliquot/midiio"
)

// mostEvents is how many events of one kind, live or from a song, one buffer takes. Any more wait.
const mostEvents = 2048

// output is an open stream, with what its callback owns.
type output struct {
	audio.Stream
	rig    *Rig
	info   audio.Info
	engine *engine.Engine
	events []engine.Event
	due    time.Duration // when the next callback should come
}

// fill is the audio callback.
func (o *output) fill(left, right []float32, underflow bool) {
	r, began := o.rig, midiio.Now()
	period := audio.Duration(len(left), o.info.Rate)
	cycle := midiio.Cycle{Frames: len(left), Rate: o.info.Rate, Start: o.steady(began, period)}
	cycle.Frame, cycle.Framed = o.Frame()

	events := r.queue.Drain(o.events[:0:mostEvents], cycle)
	for i, e := range events {
		if e.Status>>4 == 0xB && e.Data1 == 64 {
			events[i].Data2 = r.options.Pedal.Even(e.Data2)
		}
	}
	if song := r.song.Load(); song != nil {
		events = song.Next(o.events[:len(events)], len(left))
		slices.SortStableFunc(events, func(a, b engine.Event) int { return a.Frame - b.Frame })
		if song.Done() {
			r.song.CompareAndSwap(song, nil)
		}
	}
	o.engine.Process(events, left, right)
	if r.recorder != nil {
		r.recorder.take(left, right)
	}
	r.meter.add(midiio.Now()-began, period, underflow)
}

// steady is when this callback would have come if the thread were always woken on time. Waking
// is only ever late, so the estimate follows early calls fast and late ones slowly.
func (o *output) steady(now, period time.Duration) time.Duration {
	start := o.due
	switch late := now - o.due; {
	case late < 0:
		start += late / 2
	case late < period+o.info.Latency:
		start += late / 64
	default:
		start = now
	}
	o.due = start + period
	return start
}
