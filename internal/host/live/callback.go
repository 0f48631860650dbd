package live

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/meters"
	"github.com/aliquot-piano/aliquot/internal/host/practice"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

// mostEvents is how many events of one kind, live or from a song, one buffer takes. Any more wait.
const mostEvents = 2048

// waitPercent of a buffer's time may go by waiting for a plug-in. The rest is for finishing the buffer without it.
const waitPercent = 70

// callback holds what the audio thread owns, for as long as one output is open.
type callback struct {
	path      *signalPath
	engine    *engine.Engine
	format    audio.Info
	events    []engine.Event
	shedder   meters.LoadShedder
	metronome practice.Metronome
	idle      idleBypass
	// due is when the next call should come.
	due time.Duration
	// thread is the system's number for the audio thread, or 0 before the first call.
	thread atomic.Int64
}

func newCallback(path *signalPath, e *engine.Engine, format audio.Info) *callback {
	return &callback{path: path, engine: e, format: format, events: make([]engine.Event, 2*mostEvents)}
}

// process fills one buffer. If framed, frame is its start by the clock that stamps the MIDI.
func (c *callback) process(left, right []float32, frame uint32, framed, underflow bool) {
	began := midiio.Now()
	if c.due == 0 {
		c.thread.Store(int64(audio.Thread()))
	}
	frames, rate := len(left), c.format.Rate
	period := audio.Duration(frames, rate)
	c.catchUp(frames)
	c.path.deadline.Store(int64(began + period*waitPercent/100))
	cycle := midiio.Cycle{Frames: frames, Rate: rate, Start: c.steady(began, period), Frame: frame, Framed: framed}

	played := len(c.receive(cycle))
	events := c.path.songs.Next(c.events[:played], frames, rate)
	if played > 0 && len(events) > played {
		slices.SortStableFunc(events, func(a, b engine.Event) int { return a.Frame - b.Frame })
	}
	c.engine.Process(events, left, right)
	c.path.capture(left, right)
	clicked := c.metronome.Add(c.path.songs.Beat(), left, right, rate) // The click stays out of the recording.
	c.bypassIfIdle(len(events) > 0 || clicked, frames)

	took := midiio.Now() - began
	c.path.load.Add(took, period, underflow)
	if !c.format.Offline {
		c.engine.SetLoadShedding(c.shedder.Follow(took, period))
	}
}

// receive takes the live messages that are due, and copies them to the listener.
func (c *callback) receive(cycle midiio.Cycle) []engine.Event {
	events := c.path.queue.Drain(c.events[:0:mostEvents], cycle)
	for i := range events {
		e := &events[i]
		raw := e.Data2
		if e.Status&^15 == midi.ControlChange && e.Data1 == midi.Sustain {
			e.Data2 = c.path.pedal.Load().Even(raw)
		} else if e.Status&^15 == midi.ControlChange {
			e.Data2 = c.path.levels.filter(e.Data1, raw)
		}
		at := cycle.Start.Seconds() + float64(e.Frame)/float64(cycle.Rate)
		c.path.heard.Write(heard{midiio.Timed{Seconds: at, Status: e.Status, Data1: e.Data1, Data2: e.Data2}, raw})
	}
	return c.path.levels.restore(events)
}

// discardQueued passes the waiting messages to the listener without playing them. No callback may be running.
func (c *callback) discardQueued() {
	cycle := midiio.Cycle{Frames: c.format.Rate, Rate: c.format.Rate, Start: midiio.Now()}
	for len(c.receive(cycle)) == mostEvents {
	}
}

// steady is when this callback would have come if the thread were always woken on time. Waking
// is only ever late, so the estimate follows early calls fast and late ones slowly.
func (c *callback) steady(now, period time.Duration) time.Duration {
	start := c.due
	late := now - c.due
	switch {
	case late < 0:
		start += late / 2
	case late < period+c.format.Latency:
		start += late / 64
	default:
		start = now
	}
	c.due = start + period
	return start
}
