//go:build cgo

package daw

import (
	"math"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/live"
	"github.com/aliquot-piano/aliquot/internal/native/bridge"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

const (
	// settleSeconds of sound go by between two changes of a knob that rebuilds a stage.
	settleSeconds = 0.15
	// loadSeconds smooths the load that the editor shows.
	loadSeconds = 0.3
)

var unknown = float32(math.NaN())

func isKnown(value float32) bool { return !math.IsNaN(float64(value)) }

func none() (all values) {
	for i := range all {
		all[i] = unknown
	}
	return all
}

// remembered are the controllers that a new engine is sent again. Block.Memory has one more than each value, or 0.
var remembered = [...]byte{midi.Sustain, midi.Sostenuto, midi.Soft, midi.Volume, midi.Expression}

// worker answers the shell's blocks with the session's sound.
type worker struct {
	server  *server
	end     *bridge.End
	keys    *live.Source
	format  audio.Info
	latency atomic.Int32

	frame     uint32
	rolling   bool
	played    bool // MIDI has been played since the piano was built.
	untouched bool // No block has been played yet.
	first     bool // This is the engine's first block.

	// rebuilds marks the knobs that are not live under the present voice. They wait until they have stopped moving.
	rebuilds [len(knobs)]atomic.Bool
	moved    values
	settle   int // It counts the frames until a knob that rebuilds may be set.
	turns    chan values
}

func (w *worker) init(s *server, end *bridge.End, rate, buffer int, offline bool) {
	w.server = s
	w.end = end
	w.moved = none()
	w.turns = make(chan values, 1)
	w.first = true
	w.untouched = true
	w.format = audio.Info{Name: "the DAW", Rate: rate, Buffer: buffer, Latency: audio.Duration(buffer, max(rate, 1)), Ragged: true, Offline: offline}
}

func (w *worker) begin() {
	w.keys = w.server.session.NewSource()
	w.latency.Store(int32(w.server.session.Piano.Latency()))
	w.end.Latency = w.latency.Load()
	w.end.Busy.Store(0)
	go func() {
		for to := range w.turns {
			w.server.turn(to)
		}
	}()
	go func() {
		runtime.LockOSThread()
		for w.end.Await() {
			w.play()
			w.end.Answer()
			if !w.format.Offline {
				w.turn(false) // This may wake a goroutine, so it comes after the DAW has its sound.
			}
		}
	}()
}

func (w *worker) play() {
	b := w.end.Block
	frames := int(min(b.Frames, bridge.MostFrames))
	offline := b.Flags&bridge.Offline != 0
	for _, change := range b.Changes[:min(b.ChangeCount, bridge.MostChanges)] {
		if int(change.Index) < len(knobs) && isKnown(change.Value) {
			w.moved[change.Index] = change.Value
			if w.rebuilds[change.Index].Load() && w.settle > 0 {
				w.settle = w.settleFrames()
			}
		}
	}
	w.prepare(offline)
	start := time.Now()
	w.hear()
	w.server.session.Process(b.Audio[0][:frames], b.Audio[1][:frames], w.frame, b.Stale > 0)
	w.frame += b.Frames
	w.settle -= frames
	w.first = false
	w.untouched = false
	length := float64(frames) / float64(w.format.Rate)
	b.Load += float32((time.Since(start).Seconds() - float64(b.Load)*length) / max(loadSeconds, length))
	b.Latency = w.latency.Load()
}

// prepare starts a bounce from a piano that has never been played, and again as the transport starts if no MIDI has
// come yet. So the engine's blocks and noises fall as in any other bounce, and as in a render.
func (w *worker) prepare(offline bool) {
	b := w.end.Block
	wasOffline := w.format.Offline
	rolling := b.Flags&bridge.Rolling != 0
	reset := b.Flags&bridge.Reset != 0
	restart := offline != wasOffline || offline && !w.untouched && (reset || rolling && !w.rolling && !w.played)
	w.rolling = rolling
	if offline || restart {
		if restart {
			w.settle = 0
		}
		b.Busy.Store(1)
		defer b.Busy.Store(0)
		w.turn(true)
	}
	if reset || offline && !wasOffline && !w.first {
		b.Memory = [midi.Channels][8]byte{}
		b.Sustain, b.Sostenuto, b.Soft = 0, 0, 0
	}
	if restart {
		w.restart(offline)
	} else if reset && !w.untouched {
		w.sendAll(midi.Reset)
		w.sendAll(midi.SoundOff)
	}
	if w.first || restart {
		w.resendControllers()
	}
	if b.Flags&bridge.Lost != 0 {
		w.sendAll(midi.Reset)
		w.sendAll(midi.NotesOff)
	}
}

func (w *worker) restart(offline bool) {
	w.format.Offline = offline
	if err := w.server.session.Restart(w.format); err != nil {
		w.server.notify(err.Error())
	}
	w.played = false
}

// followVoice looks up what each knob costs under a voice.
func (w *worker) followVoice(voice string) {
	for i, k := range knobs {
		w.rebuilds[i].Store(k.rebuilds(voice))
	}
}

func (w *worker) settleFrames() int { return int(settleSeconds * float64(w.format.Rate)) }

// turn sets the knobs that have moved and are due: at once, or on another goroutine if that is free.
func (w *worker) turn(now bool) {
	due := none()
	left := none()
	some := false
	rebuilding := false
	for i, value := range w.moved {
		if !isKnown(value) {
			continue
		}
		rebuilds := w.rebuilds[i].Load()
		if rebuilds && w.settle > 0 {
			left[i] = value
		} else {
			due[i] = value
			some = true
			rebuilding = rebuilding || rebuilds
		}
	}
	switch {
	case !some || !now && len(w.turns) > 0:
		return
	case now:
		w.server.turn(due)
	default:
		w.turns <- due
	}
	w.moved = left
	if rebuilding {
		w.settle = w.settleFrames()
	}
}

func (w *worker) send(frame uint32, data []byte) {
	w.keys.Receive(data, midiio.Message{Frame: w.frame + frame, Framed: true})
}

func (w *worker) sendAll(controller byte) {
	for channel := range byte(midi.Channels) {
		w.send(0, []byte{midi.ControlChange | channel, controller, 0})
	}
}

func (w *worker) resendControllers() {
	for channel, kept := range &w.end.Memory {
		for i, number := range remembered {
			if kept[i] > 0 {
				w.send(0, []byte{midi.ControlChange | byte(channel), number, kept[i] - 1})
			}
		}
	}
}

// hear queues the block's events.
func (w *worker) hear() {
	b := w.end.Block
	events := b.Events[:min(b.EventCount, bridge.MostEvents)]
	order(events)
	for i, e := range events {
		data := [3]byte{e.Status, e.Data1, e.Data2}
		strike := e.Status&^15 == midi.NoteOn && e.Data2 > 0
		if strike && w.first && i < int(b.Stale) { // The note was meant for an engine that has died.
			continue
		}
		w.played = true
		if e.Status&^15 == midi.ControlChange {
			w.remember(e)
		}
		w.send(min(e.Frame, max(b.Frames, 1)-1), data[:min(e.Size, 3)])
	}
}

func (w *worker) remember(e bridge.Event) {
	b := w.end.Block
	kept := &b.Memory[e.Status&15]
	meters := [...]*float32{&b.Sustain, &b.Sostenuto, &b.Soft}
	for i, number := range remembered {
		switch {
		case e.Data1 == number:
			kept[i] = e.Data2&127 + 1
		case e.Data1 == midi.Reset && number != midi.Volume:
			kept[i] = 0
		default:
			continue
		}
		if i < len(meters) {
			*meters[i] = float32(max(kept[i], 1)-1) / 127
		}
	}
}
