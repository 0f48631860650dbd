package live

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/pedal"
	"github.com/aliquot-piano/aliquot/internal/takes"
	"github.com/aliquot-piano/aliquot/midiio"
)

const (
	listenTime = 50 * time.Millisecond

	ccSustain, ccSoundOff, ccReset, ccNotesOff = 64, 120, 121, 123
)

type settings = configs.Settings

// heard is a live message as the engine got it, and what its last byte was before that.
type heard struct {
	midiio.Timed
	raw byte
}

// listen takes what the callback has heard: for the take, the presets and the learned controllers.
func (r *Rig) listen(ctx context.Context) {
	ticker, batch := time.NewTicker(listenTime), make([]heard, 1<<15)
	defer ticker.Stop()
	var keeper *takes.Keeper
	if r.options.Takes && r.options.Settings.TakesMB > 0 {
		keeper = takes.NewKeeper(int64(r.options.Settings.TakesMB) << 20)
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
			if r.obey(e); keeper != nil {
				kept(keeper.Add(e.Timed))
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

func (r *Rig) obey(e heard) {
	kind, number := e.Status>>4, strconv.Itoa(int(e.Data1))
	var obeyed bool
	var learning, name string
	if kind != 0xB && kind != 0xC {
		return
	}
	r.with(func() {
		midi := r.preset.Engine.MIDI
		obeyed, learning, name = midi.Hears(e.Status) && (kind == 0xB || midi.Programs), r.learning, r.settings.Learn[number]
		if r.lesson != nil && kind == 0xB && e.Data1 == ccSustain {
			r.lesson.Hear(int(e.raw), midiio.Now())
		}
	})
	switch {
	case !obeyed:
	case kind == 0xC:
		if names := configs.Names(); int(e.Data1) < len(names) {
			r.wish(func(w *wishes) { w.preset = names[e.Data1] })
		}
	case learning != "" && configs.Learnable(number, learning) == nil:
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

// keep changes the player's settings, and saves them over what the file now holds.
func (r *Rig) keep(change func(s *settings)) error {
	r.with(func() {
		r.settings.Learn, r.settings.Set = maps.Clone(r.settings.Learn), slices.Clone(r.settings.Set)
		change(&r.settings)
		r.edition++
	})
	saved, err := configs.LoadSettings()
	if err != nil {
		return err
	}
	change(saved)
	return saved.Save()
}

// Learn gives a parameter to the next controller that moves. An empty name stops waiting for one.
func (r *Rig) Learn(name string) error {
	if err := configs.Learnable("1", name); err != nil && name != "" {
		return err
	}
	if r.with(func() { r.learning, r.edition = name, r.edition+1 }); name != "" {
		r.notify("move the controller that should set " + name)
	}
	return nil
}

// Bind gives a parameter to a controller, by its number, for good. An empty name frees the controller.
func (r *Rig) Bind(number, name string) error {
	if name == "" {
		return r.keep(func(s *settings) { delete(s.Learn, number) })
	}
	if err := configs.Learnable(number, name); err != nil {
		return err
	}
	r.with(func() { r.learning = "" })
	defer r.notify(fmt.Sprintf("CC%s now sets %s", number, name))
	return r.keep(func(s *settings) {
		if maps.DeleteFunc(s.Learn, func(_, old string) bool { return old == name }); s.Learn == nil {
			s.Learn = map[string]string{}
		}
		s.Learn[number] = name
	})
}

// LearnPedal watches the next press of the sustain pedal, or stops doing so.
func (r *Rig) LearnPedal(on bool) {
	r.with(func() {
		if r.lesson, r.edition = nil, r.edition+1; on {
			r.lesson = &pedal.Lesson{}
		}
	})
}

func (r *Rig) endLesson() {
	var habit pedal.Habit
	var done bool
	r.with(func() {
		if r.lesson != nil {
			if habit, done = r.lesson.Learned(midiio.Now()); done {
				r.lesson = nil
			}
		}
	})
	if !done {
		return
	}
	r.pedal.Store(&habit.Range)
	if r.letGo(ccReset); habit.FullFrom > 0 {
		r.wish(func(w *wishes) {
			w.values["pedal.part_from"], w.values["pedal.full_from"] = strconv.Itoa(habit.PartFrom), strconv.Itoa(habit.FullFrom)
		})
	}
	if err := r.keep(habit.Keep); err != nil {
		r.notify(err.Error())
	}
	r.notify(habit.String())
}
