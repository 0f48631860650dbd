package live

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/aliquot-piano/aliquot/internal/host/practice"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

// mostEvents is how many events of one kind, live or from a song, one buffer takes. Any more wait.
const mostEvents = 2048

// waitPercent of a buffer's time may go by waiting for a plug-in. The rest is for finishing the buffer without it.
const waitPercent = 70

func (r *Session) timeLeft() time.Duration { return time.Duration(r.deadline.Load()) - midiio.Now() }

// output is an open stream, with what its callback owns.
type output struct {
	audio.Stream
	session   *Session
	info      audio.Info
	engine    *engine.Engine
	events    []engine.Event
	governor  governor
	thread    atomic.Int64
	due       time.Duration // when the next callback should come
	metronome practice.Metronome
	dozer     dozer
}

// fill is the audio callback.
func (o *output) fill(left, right []float32, underflow bool) {
	r, began := o.session, midiio.Now()
	if o.due == 0 {
		o.thread.Store(int64(audio.Thread()))
	}
	period := audio.Duration(len(left), o.info.Rate)
	o.catchUp(len(left))
	r.deadline.Store(int64(began + period*waitPercent/100))
	cycle := midiio.Cycle{Frames: len(left), Rate: o.info.Rate, Start: o.steady(began, period)}
	cycle.Frame, cycle.Framed = o.Frame()

	events := o.hear(cycle)
	heard := len(events)
	if events = r.stand.deck.Next(r.stand.pass.Load(), o.events[:heard], len(left), o.info.Rate); heard > 0 && len(events) > heard {
		slices.SortStableFunc(events, func(a, b engine.Event) int { return a.Frame - b.Frame })
	}
	o.engine.Process(events, left, right)
	if r.scope.take(left, right); r.recorder != nil {
		r.recorder.take(left, right)
	}
	clicks := o.metronome.Add(*r.stand.beat.Load(), left, right, o.info.Rate) // after the recording has had its sound
	o.doze(len(events) > 0 || clicks, len(left))
	took := midiio.Now() - began
	for until := took + time.Duration(r.burden.Load()); took < until; {
		took = midiio.Now() - began
	}
	r.meter.add(took, period, underflow)
	if !o.info.Offline {
		o.engine.SetThrift(o.governor.follow(took, period))
	}
}

// hear takes the live messages that are due, and passes them on to the session.
func (o *output) hear(cycle midiio.Cycle) []engine.Event {
	r := o.session
	events := r.queue.Drain(o.events[:0:mostEvents], cycle)
	for i := range events {
		e := &events[i]
		raw := e.Data2
		if e.Status>>4 == 0xB && e.Data1 == midi.Sustain {
			e.Data2 = r.pedal.Load().Even(raw)
		}
		at := cycle.Start.Seconds() + float64(e.Frame)/float64(cycle.Rate)
		r.heard.Write(heard{midiio.Timed{Seconds: at, Status: e.Status, Data1: e.Data1, Data2: e.Data2}, raw})
	}
	return events
}

// drain stands in for a callback that is not running, and plays nothing.
func (o *output) drain() {
	cycle := midiio.Cycle{Frames: o.info.Rate, Rate: o.info.Rate, Start: midiio.Now()}
	for len(o.hear(cycle)) == mostEvents {
	}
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
