package live

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

// keep changes the player's settings, and saves them over what the file now holds.
func (r *Session) keep(change func(s *prefs.Settings)) error {
	r.with(func() {
		r.settings.Learn, r.settings.Set = maps.Clone(r.settings.Learn), slices.Clone(r.settings.Set)
		change(&r.settings)
		r.edition++
	})
	saved, err := prefs.Load()
	if err != nil {
		return err
	}
	change(saved)
	return saved.Save()
}

// Learn gives a parameter to the next controller that moves. An empty name stops waiting for one.
func (r *Session) Learn(name string) error {
	if err := prefs.Learnable("1", name); err != nil && name != "" {
		return err
	}
	if r.with(func() { r.learning, r.edition = name, r.edition+1 }); name != "" {
		r.notify("move the controller that should set " + name)
	}
	return nil
}

// Bind gives a parameter to a controller, by its number, for good. An empty name frees the controller.
func (r *Session) Bind(number, name string) error {
	if name == "" {
		return r.keep(func(s *prefs.Settings) { delete(s.Learn, number) })
	}
	if err := prefs.Learnable(number, name); err != nil {
		return err
	}
	r.with(func() { r.learning = "" })
	defer r.notify(fmt.Sprintf("CC%s now sets %s", number, name))
	return r.keep(func(s *prefs.Settings) {
		if maps.DeleteFunc(s.Learn, func(_, old string) bool { return old == name }); s.Learn == nil {
			s.Learn = map[string]string{}
		}
		s.Learn[number] = name
	})
}

// LearnPedal watches the next press of the sustain pedal, or stops doing so.
func (r *Session) LearnPedal(on bool) {
	r.with(func() {
		if r.lesson, r.edition = nil, r.edition+1; on {
			r.lesson = &PedalLesson{}
		}
	})
}

func (r *Session) endLesson() {
	var habit PedalHabit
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
	r.pedal.Store(&habit.PedalRange)
	if r.letGo(midi.Reset); habit.FullFrom > 0 {
		r.wish(func(w *wishes) {
			w.values["pedal.part_from"], w.values["pedal.full_from"] = strconv.Itoa(habit.PartFrom), strconv.Itoa(habit.FullFrom)
		})
	}
	if err := r.keep(habit.Keep); err != nil {
		r.notify(err.Error())
	}
	r.notify(habit.String())
}
