// Package engine is the piano: MIDI events in, stereo sound out, the same live and offline.
// It knows no voice, device or file format.
//
// Process and SetThrift are safe in an audio callback. Stats and Change may be called from any other goroutine.
package engine

import (
	"errors"

	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/engine/output"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// Event is a MIDI message at a frame of one call of Process.
type Event = action.Message

// soundOffSeconds is how long All Sound Off takes: too short to hear as a decay, too long to click.
const soundOffSeconds = 0.005

// Engine plays one voice.
type Engine struct {
	rate         float64
	action       *action.Action
	instrument   *instrument
	replaced     []*instrument // those that it has replaced
	output       *output.Stage
	outputParams output.Params
	handoff      handoff
	meters       meters
	stopwatch    stopwatch

	wholeBlocks  bool
	block        []simd.Row // left and right of the block that is being handed out
	phase        int        // frames of it that have gone
	sounding     bool
	faded        bool // the last gesture had faders
	soundOff     fader
	loadShedding int
}

// New builds an engine around a voice that was made for the same sample rate. The engine owns
// the voice, unless it returns an error.
func New(voice Voice, params Params, host Host) (*Engine, error) {
	if err := errors.Join(host.Validate(), params.Validate()); err != nil {
		return nil, err
	}
	rate := float64(host.Rate)
	e := &Engine{
		rate: rate, action: action.New(params.Params, rate),
		instrument: newInstrument(voice, &params, rate), replaced: make([]*instrument, 0, mostReplaced),
		output: output.New(params.Output, rate), outputParams: params.Output,
		wholeBlocks: host.WholeBlocks, block: simd.Make[simd.Row](2), soundOff: newFader(soundOffSeconds, rate),
	}
	e.handoff.retired, e.handoff.params = dsp.NewRing[*instrument](4*mostReplaced), params
	e.handoff.latest, e.handoff.open = e.instrument, []*instrument{e.instrument}
	e.action.Fit(&e.instrument.strings)
	e.meters.init(rate)
	e.output.SetEQ(params.EQ)
	e.output.Rest()
	return e, nil
}

// SetThrift sheds the least audible work, by steps from 0 to MostThrift. Call it between calls of Process.
func (e *Engine) SetThrift(loadShedding int) { e.loadShedding = min(max(loadShedding, 0), MostThrift) }

// Latency is the constant number of frames between an event and its effect.
func (e *Engine) Latency() int {
	if e.wholeBlocks {
		return 0
	}
	return BlockFrames
}

// Silent reports that nothing rings any more. Call it between calls of Process.
func (e *Engine) Silent() bool { return !e.sounding }

// Process plays the events, which are in order of frame, and fills left and right, which are
// of one length. An event beyond the end acts on the last frame. The samples do not depend on
// how time is divided into calls.
func (e *Engine) Process(events []Event, left, right []float32) {
	defer simd.FlushDenormals().Restore()
	if len(left)%BlockFrames != 0 && e.wholeBlocks {
		e.wholeBlocks = false
		clear(e.block)
	}
	for done := 0; done < len(left) || len(events) > 0; {
		frames := min(len(left)-done, BlockFrames-e.phase)
		for len(events) > 0 && (events[0].Frame < done+frames || done+frames == len(left)) {
			event := events[0]
			events = events[1:]
			e.action.Handle(event.Status, event.Data1, event.Data2, e.phase+max(min(event.Frame-done, frames-1), 0))
		}
		if e.wholeBlocks && frames > 0 {
			e.render()
		}
		copy(left[done:], e.block[0][e.phase:][:frames])
		copy(right[done:], e.block[1][e.phase:][:frames])
		done, e.phase = done+frames, (e.phase+frames)%BlockFrames
		if !e.wholeBlocks && frames > 0 && e.phase == 0 {
			e.render()
		}
	}
	e.meters.played.Store(e.action.Played())
	e.meters.skipped.Store(e.action.Skipped())
}

// render makes the next block.
func (e *Engine) render() {
	e.stopwatch.start()
	e.takeChange()
	if e.action.Hushed() && e.sounding {
		e.soundOff.start()
	}
	wasSilent := !e.sounding
	gesture := e.action.Advance(e.soundOff.running()) // a new note waits for the silence, and is not lost in it
	gesture.Thrift, e.block[0], e.block[1] = e.loadShedding, simd.Row{}, simd.Row{}
	e.sounding = e.play(e.instrument, gesture)
	if len(e.replaced) > 0 && e.ringOut(gesture) {
		e.sounding = true
	}
	if e.soundOff.running() && e.soundOff.apply(e.block) {
		e.instrument.clear()
		for _, in := range e.replaced {
			in.clear()
		}
	}
	limited := false
	// When the keys get faders of their own, they take over the level at once.
	e.output.Set(e.outputParams, e.action.Volume())
	if wasSilent || gesture.Faders != nil && !e.faded {
		e.output.Jump()
	}
	e.faded = gesture.Faders != nil
	if e.sounding {
		limited = e.output.Process(e.block)
	} else {
		e.output.Rest()
		e.action.Rest()
	}
	e.meters.take(e, gesture, limited)
	e.stopwatch.lap(StageOutput)
}

func (e *Engine) play(in *instrument, gesture *Gesture) bool {
	sound, fault := in.render(gesture, e.block, &e.stopwatch)
	if fault {
		e.meters.faults.Add(1)
	}
	return sound
}
