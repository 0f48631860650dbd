// Package engine is the piano: MIDI events in, stereo sound out, the same live and offline.
// It knows no voice, device or file format.
//
// Process and SetLoadShedding are safe in an audio callback. Stats, Change and Regulate may be called from any other goroutine.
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
	rate        float64
	params      Params
	action      *action.Action
	instrument  *instrument
	replaced    []*instrument // which ring out
	rooms       rooms
	microphones microphones
	listener    Listener
	output      *output.Stage
	meters      meters
	stopwatch   stopwatch

	handoff         handoff
	waiting         stages // taken from the handoff, and not yet playing
	regulationStale bool   // a stage has yet to hear of params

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
		rate: rate, params: params, action: action.New(params.Params, rate),
		instrument: newInstrument(voice, &params, rate), replaced: make([]*instrument, 0, mostReplaced),
		rooms: newRooms(params.Room, rate), microphones: newMicrophones(rate), output: output.New(params.Output, rate),
		wholeBlocks: host.WholeBlocks, block: simd.Make[simd.Row](2), soundOff: newFader(soundOffSeconds, rate),
	}
	e.handoff.retired = dsp.NewRing[*instrument](2 * mostReplaced)
	e.handoff.params = params
	e.handoff.adopt(e.instrument)
	e.action.Fit(&e.instrument.strings)
	e.meters.init(rate)
	e.output.SetEQ(params.EQ)
	e.output.Set(e.outputParams(), 1)
	e.output.Rest()
	e.placeMicrophones()
	return e, nil
}

// placeMicrophones takes up the room's level, the distance and how the player listens.
func (e *Engine) placeMicrophones() {
	balance := e.params.Output.Balance(e.params.Room.Level)
	e.microphones.set(balance)
	e.rooms.current.setLevel(e.params.Room.Level * balance.Room)
	e.listener = e.params.Output.Listener()
}

// SetLoadShedding sheds the least audible work, by steps from 0 to MostLoadShedding. Call it between calls of Process.
func (e *Engine) SetLoadShedding(step int) { e.loadShedding = dsp.Clamp(step, 0, MostLoadShedding) }

// SetThrift is another name for SetLoadShedding.
func (e *Engine) SetThrift(thrift int) { e.SetLoadShedding(thrift) }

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
	if len(events) > 0 {
		e.takeChange() // A note that follows a change is played by it.
	}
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
	gesture := e.action.Advance(e.soundOff.running()) // A new note waits for the silence, and is not lost in it.
	gesture.Thrift = e.loadShedding
	gesture.Listener = e.listener
	e.sounding = e.mix(gesture)
	if e.soundOff.running() && e.soundOff.apply(e.block) {
		e.clear()
	}
	e.output.Set(e.outputParams(), e.action.Volume())
	// When the keys get faders of their own, they take over the level at once.
	if wasSilent || gesture.Faders != nil && !e.faded {
		e.output.Jump()
	}
	e.faded = gesture.Faders != nil
	limited := false
	if e.sounding {
		limited = e.output.Process(e.block)
	} else {
		e.output.Rest()
		e.action.Rest()
	}
	e.meters.take(e, gesture, limited)
	e.stopwatch.lap(StageOutput)
}

// mix fills the block with all instruments in their room, and reports whether it holds any sound.
func (e *Engine) mix(gesture *Gesture) bool {
	e.block[0], e.block[1] = simd.Row{}, simd.Row{}
	sound := e.play(e.instrument, gesture)
	if len(e.replaced) > 0 && e.ringOut(gesture) {
		sound = true
	}
	if gesture.Faders != nil && gesture.Faders.Shared != 1 {
		e.rooms.scale(gesture.Faders.Shared)
		e.microphones.scale(gesture.Faders.Shared)
	}
	return e.microphones.process(e.block, &e.rooms, sound)
}

func (e *Engine) play(in *instrument, gesture *Gesture) bool {
	sound, fault := in.render(gesture, e.action.DamperLaw(), e.block, &e.stopwatch)
	if fault {
		e.meters.faults.Add(1)
	}
	return sound
}

func (e *Engine) clear() {
	e.instrument.clear()
	for _, in := range e.replaced {
		in.clear()
	}
	e.rooms.clear()
	e.microphones.scale(0)
}

// outputParams are those of the last stage, as they apply to the present voice.
func (e *Engine) outputParams() output.Params {
	params := e.params.Output
	if e.instrument.info.OwnLevel {
		params.TrimDB = 0
	}
	return params
}
