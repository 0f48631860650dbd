package engine

import (
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/aliquot-piano/aliquot/engine/resonance"
	"github.com/aliquot-piano/aliquot/internal/dsp"
)

// changeSeconds is the length of a crossfade.
const changeSeconds = 0.03

// stages are the new parts that a change brings. Each may be nil.
type stages struct {
	instrument *instrument
	// The description and the body are for the latest instrument.
	info *VoiceInfo
	body *body
	room *room
}

// merge adds a later change's parts. It returns an instrument that will now never play, or nil.
func (s *stages) merge(later *stages) (unplayed *instrument) {
	if later.instrument != nil {
		unplayed = s.instrument
		*s = stages{instrument: later.instrument, room: s.room}
	}
	if later.info != nil {
		s.info = later.info
	}
	if later.body != nil {
		s.body = later.body
	}
	if later.room != nil {
		s.room = later.room
	}
	return unplayed
}

// change is what the callback takes over.
type change struct {
	params Params
	stages
}

// handoff builds changes off the audio thread, and takes back the instruments that the callback has finished with.
type handoff struct {
	next    atomic.Pointer[change]
	retired *dsp.Ring[*instrument]

	lock   sync.Mutex
	params Params
	info   VoiceInfo              // of the latest voice
	built  [Keys]resonance.Tuning // what the latest body was built for
	open   []*instrument
}

// Change gives the engine new parameters, and a new voice unless that is nil, with no click. New
// notes go to the new voice while the old one rings out. It may be called from any goroutine but
// the callback. The engine then owns the voice; on an error it has changed nothing.
func (e *Engine) Change(voice Voice, params Params) error {
	return e.change(voice, nil, &params)
}

// Regulate is Change for a voice that plays on with a new description, such as new tunings.
// The sympathetic strings follow it. The voice must be as Radiated as it was.
func (e *Engine) Regulate(info VoiceInfo, params Params) error {
	info.fillTunings()
	return e.change(nil, &info, &params)
}

func (e *Engine) change(voice Voice, info *VoiceInfo, params *Params) error {
	if err := params.Validate(); err != nil {
		return err
	}
	h := &e.handoff
	h.lock.Lock()
	defer h.lock.Unlock()
	next := &change{params: *params}
	parts := h.build(voice, info, params, e.rate)
	untaken := h.next.Swap(nil)
	if untaken != nil {
		next.stages = untaken.stages
	}
	h.close(next.merge(&parts))
	h.params = *params
	h.next.Store(next)
	h.tidy()
	return nil
}

// build makes the stages that cannot follow a change as they play.
func (h *handoff) build(voice Voice, info *VoiceInfo, params *Params, rate float64) (parts stages) {
	if rebuilds("room", &h.params, params) {
		parts.room = newRoom(params.Room, rate)
	}
	if voice != nil {
		parts.instrument = newInstrument(voice, params, rate)
		h.adopt(parts.instrument)
		return parts
	}
	newBodyNeeded := rebuilds("body", &h.params, params)
	if info != nil {
		newBodyNeeded = newBodyNeeded || info.OwnResonance != h.info.OwnResonance || info.ForceHz != h.info.ForceHz ||
			!resonance.CanRetune(params.Resonance, &h.built, new(info.openTunings()))
		parts.info, h.info = info, *info
	}
	if newBodyNeeded {
		parts.body = newBody(params, &h.info, rate)
		h.built = h.info.openTunings()
	}
	return parts
}

func (h *handoff) adopt(in *instrument) {
	h.info, h.built = in.info, in.info.openTunings()
	h.open = append(h.open, in)
}

// Tidy closes the voices that have been replaced and have rung out, if they are io.Closers. Change
// does so too. It is not for the callback.
func (e *Engine) Tidy() {
	e.handoff.lock.Lock()
	defer e.handoff.lock.Unlock()
	e.handoff.tidy()
}

// Close closes every voice that is an io.Closer. Process may not be called again.
func (e *Engine) Close() {
	h := &e.handoff
	h.lock.Lock()
	defer h.lock.Unlock()
	for len(h.open) > 0 {
		h.close(h.open[0])
	}
}

func (h *handoff) tidy() {
	for one := make([]*instrument, 1); len(h.retired.Read(one)) > 0; {
		h.close(one[0])
	}
}

func (h *handoff) close(in *instrument) {
	i := slices.Index(h.open, in)
	if i < 0 {
		return
	}
	h.open = slices.Delete(h.open, i, i+1)
	if closer, ok := in.voice.(io.Closer); ok {
		_ = closer.Close()
	}
	in.voice, in.body, in.leaving = nil, nil, nil // The ring still points at the instrument.
}

// takeChange is for the callback. Parameters act at once, and each new stage as soon as there is room for the old one to ring out.
func (e *Engine) takeChange() {
	if e.handoff.next.Load() != nil {
		e.accept(e.handoff.next.Swap(nil))
	}
	if e.waiting == (stages{}) && !e.regulationStale {
		return
	}
	w := &e.waiting
	if w.room != nil && e.rooms.replace(w.room) {
		w.room, e.regulationStale = nil, true
	}
	if w.instrument != nil && e.replaceInstrument(w.instrument) {
		w.instrument, e.regulationStale = nil, true
	}
	if w.instrument == nil && w.body != nil && e.instrument.replaceBody(w.body) {
		w.body, e.regulationStale = nil, true
	}
	if w.instrument == nil && w.body == nil && w.info != nil {
		e.instrument.describe(w.info)
		e.action.Fit(&e.instrument.strings)
		w.info, e.regulationStale = nil, true
	}
	if e.regulationStale {
		e.instrument.body.regulate(&e.params, &e.instrument.info)
		e.placeMicrophones()
		e.regulationStale = false
	}
}

// accept takes a change, which is nil if a later one is about to include it.
func (e *Engine) accept(c *change) {
	if c == nil {
		return
	}
	unplayed := e.waiting.merge(&c.stages)
	if unplayed != nil {
		e.handoff.retired.Write(unplayed)
	}
	e.params = c.params
	e.regulationStale = true
	e.action.Regulate(c.params.Params)
	e.output.SetEQ(c.params.EQ)
}
