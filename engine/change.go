package engine

import (
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/aliquot-piano/aliquot/internal/dsp"
)

const (
	// changeSeconds is the length of a crossfade.
	changeSeconds = 0.03
	// mostReplaced is how many replaced voices may ring on.
	mostReplaced = 2
)

// change is what the callback takes over. It may bring a new instrument, or a new body for the old one.
type change struct {
	params     Params
	instrument *instrument
	body       *body
}

// handoff builds changes off the audio thread, and takes back what the callback has finished with.
type handoff struct {
	next    atomic.Pointer[change]
	retired *dsp.Ring[*instrument]

	lock   sync.Mutex
	params Params
	latest *instrument
	open   []*instrument
}

// Change gives the engine new parameters, and a new voice unless that is nil, with no click. New
// notes go to the new voice while the old one rings out. It may be called from any goroutine but
// the callback. The engine then owns the voice; on an error it has changed nothing.
func (e *Engine) Change(voice Voice, params Params) error {
	if err := params.Validate(); err != nil {
		return err
	}
	w := &e.handoff
	w.lock.Lock()
	defer w.lock.Unlock()
	c := &change{params: params}
	if voice != nil {
		c.instrument = newInstrument(voice, &params, e.rate)
		w.latest, w.open = c.instrument, append(w.open, c.instrument)
	} else if !sameBody(params, w.params) {
		c.body = newBody(&params, &w.latest.info, e.rate)
	}
	waiting := w.next.Swap(nil)
	if waiting != nil && voice != nil {
		w.close(waiting.instrument)
	} else if waiting != nil {
		c.instrument = waiting.instrument
		if c.body == nil {
			c.body = waiting.body
		}
	}
	w.params = params
	w.next.Store(c)
	w.tidy()
	return nil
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
	w := &e.handoff
	w.lock.Lock()
	defer w.lock.Unlock()
	for len(w.open) > 0 {
		w.close(w.open[0])
	}
}

func (w *handoff) tidy() {
	for one := make([]*instrument, 1); len(w.retired.Read(one)) > 0; {
		w.close(one[0])
	}
}

func (w *handoff) close(in *instrument) {
	i := slices.Index(w.open, in)
	if i >= 0 {
		w.open = slices.Delete(w.open, i, i+1)
		if closer, ok := in.voice.(io.Closer); ok {
			_ = closer.Close()
		}
		in.voice, in.body, in.leaving = nil, nil, nil // the ring still points at it
	}
}

// takeChange is for the callback. A change waits while a fade makes room for it.
func (e *Engine) takeChange() {
	c, in := e.handoff.next.Load(), e.instrument
	switch {
	case c == nil:
		return
	case c.instrument != nil && len(e.replaced) == mostReplaced:
		if !e.replaced[0].fadeOut.running() && !e.replaced[1].fadeOut.running() {
			slices.MinFunc(e.replaced, func(a, b *instrument) int { return int(1e9 * (min(a.power, 1) - min(b.power, 1))) }).fadeOut.start()
		}
		return
	case c.instrument == nil && c.body != nil && in.leaving != nil:
		in.leavingFade.start()
		return
	case !e.handoff.next.CompareAndSwap(c, nil):
		return
	}
	e.action.Regulate(c.params.Params)
	e.output.SetEQ(c.params.EQ)
	e.outputParams = c.params.Output
	if c.instrument != nil {
		e.replaced, e.instrument = append(e.replaced, in), c.instrument
		e.action.Fit(&c.instrument.strings)
	}
	in = e.instrument
	if c.body != nil {
		in.leaving, in.body = in.body, c.body
		in.handover.start()
	}
	in.body.aim(&c.params)
}

// ringOut plays the replaced voices, which get no new strikes, and retires those that have died.
func (e *Engine) ringOut(gesture *Gesture) (sound bool) {
	strikes, noises := gesture.Strikes, gesture.Noises
	gesture.Strikes, gesture.Noises = nil, Noises{}
	for i := len(e.replaced) - 1; i >= 0; i-- {
		in := e.replaced[i]
		fading := in.fadeOut.running()
		rings := e.play(in, gesture)
		sound = sound || rings
		if (!rings || fading && !in.fadeOut.running()) && e.handoff.retired.Write(in) {
			e.replaced = slices.Delete(e.replaced, i, i+1)
		}
	}
	gesture.Strikes, gesture.Noises = strikes, noises
	return sound
}
