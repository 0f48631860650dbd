package live

import (
	"context"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/internal/host/takes"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

const listenTime = 50 * time.Millisecond

// heard is a live message as the engine got it, and what its last byte was before that.
type heard struct {
	midiio.Timed
	raw byte
}

// listen takes what the callback has heard: for the take, the presets and the learned controllers.
func (r *Session) listen(ctx context.Context) {
	ticker, batch := time.NewTicker(listenTime), make([]heard, 1<<15)
	defer ticker.Stop()
	programs := programs{pinned: r.options.KeepPreset}
	var keeper *takes.Recorder
	if r.options.Takes && r.options.Settings.TakesMB > 0 {
		keeper = takes.NewRecorder(int64(r.options.Settings.TakesMB) << 20)
	}
	kept := func(err error) {
		if err != nil {
			_, keeper = keeper.Close(), nil
			r.notify("takes are no longer kept, and the sound goes on: " + err.Error())
		}
	}
	for count := 0; ctx.Err() == nil; count++ {
		select {
		case <-ctx.Done():
		case <-ticker.C:
		}
		for _, e := range r.heard.Read(batch) {
			programs.hear(e.Timed, r.midiParams())
			if r.obey(e); keeper != nil {
				kept(keeper.Add(e.Timed))
			}
		}
		if number, chosen := programs.chosen(midiio.Now().Seconds()); chosen && r.options.Guest == nil {
			if name, ok := configs.Program(number); ok {
				r.wish(func(w *wishes) { w.preset = name })
			}
		}
		if r.endLesson(); keeper != nil && count%int(flushTime/listenTime) == 0 {
			kept(keeper.Flush())
		}
	}
	if keeper != nil {
		kept(keeper.Close())
	}
}

func (r *Session) midiParams() (params action.MIDIParams) {
	r.with(func() { params = r.preset.Engine.MIDI })
	return params
}

// obey takes a controller for the pedal's lesson, or for a parameter.
func (r *Session) obey(e heard) {
	if e.Status&^15 != midi.ControlChange {
		return
	}
	var obeyed bool
	var learning, name string
	number := strconv.Itoa(int(e.Data1))
	r.with(func() {
		obeyed, learning, name = r.preset.Engine.MIDI.Hears(e.Status), r.learning, r.settings.Learn[number]
		if r.lesson != nil && e.Data1 == midi.Sustain {
			r.lesson.Hear(int(e.raw), midiio.Now())
		}
	})
	switch {
	case !obeyed:
	case learning != "" && prefs.Learnable(number, learning) == nil:
		if err := r.Bind(number, learning); err != nil {
			r.notify(err.Error())
		}
	case name != "":
		param, err := configs.Describe(name)
		if strings.HasPrefix(name, configs.ControlPrefix) { // only its plug-in knows its range
			params := r.Params()
			i := slices.IndexFunc(params, func(p configs.Param) bool { return p.Name == name })
			if i < 0 {
				return
			}
			param = params[i]
		}
		if err == nil {
			r.wish(func(w *wishes) { w.values[name] = valueAt(param, float64(e.Data2)/127) })
		}
	}
}

// valueAt is a parameter's value at a share of its range.
func valueAt(p configs.Param, share float64) string {
	value := p.Min + share*(p.Max-p.Min)
	switch p.Kind {
	case "switch":
		return strconv.FormatBool(share >= 0.5)
	case "choice":
		return p.Choices[int(math.Round(share*float64(len(p.Choices)-1)))]
	case "integer":
		value = math.Round(value)
	}
	return strconv.FormatFloat(dsp.Clamp(math.Round(value*1e5)/1e5, p.Min, p.Max), 'g', -1, 64)
}
