package live

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/host/learn"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/internal/host/setup"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

// Learner gives parameters to controllers and moves them, and learns the range of the sustain pedal.
type Learner struct {
	piano   *Instrument
	pending *pendingChanges
	path    *signalPath
	notices *notices

	lock sync.Mutex
	// waiting names the parameter that the next controller will get.
	waiting string
	// lesson is nil unless the pedal is being learned.
	lesson *learn.PedalLesson
}

// Learn gives a parameter to the next controller that moves. An empty name stops waiting for one.
func (l *Learner) Learn(name string) error {
	if name == "" {
		l.waitFor("")
		return nil
	}
	if err := prefs.Learnable("1", name); err != nil {
		return err
	}
	l.waitFor(name)
	l.notices.notify("move the controller that should set " + name)
	return nil
}

func (l *Learner) waitFor(name string) {
	l.lock.Lock()
	defer l.lock.Unlock()
	l.waiting = name
	l.notices.changed()
}

// Bind gives a parameter to a controller, by its number, for good. An empty name frees the controller.
func (l *Learner) Bind(number, name string) error {
	if name != "" {
		if err := prefs.Learnable(number, name); err != nil {
			return err
		}
		l.waitFor("")
		defer l.notices.notify(fmt.Sprintf("CC%s now sets %s", number, name))
	}
	words := "free CC" + number
	if name != "" {
		words = "learn CC" + number
	}
	store := func(s *prefs.Settings) { s.Learn = setup.Rebind(s.Learn, number, name) }
	return l.keep(words, store, func(now setup.Setup) (setup.Setup, error) { return now.Bind(number, name), nil })
}

// keep makes a change that belongs in the settings file too. It holds for this run even if the file cannot be written.
func (l *Learner) keep(words string, store func(*prefs.Settings), derive func(setup.Setup) (setup.Setup, error)) error {
	undoStore := func() error { return nil }
	redo := func() error {
		undo, err := prefs.UpdateUndoably(store)
		if err == nil {
			undoStore = undo
		}
		return err
	}
	effect := &setup.Effect{Undo: func() error { return undoStore() }, Redo: redo}
	in := l.piano
	in.work.Lock()
	defer in.work.Unlock()
	next, err := derive(in.setup)
	if err == nil {
		err = in.commit(change{words: words, effect: effect}, next)
	}
	if err != nil {
		return err
	}
	return redo()
}

// LearnPedal watches the next press of the sustain pedal, or stops doing so.
func (l *Learner) LearnPedal(on bool) {
	l.lock.Lock()
	defer l.lock.Unlock()
	l.lesson = nil
	if on {
		l.lesson = &learn.PedalLesson{}
	}
	l.notices.changed()
}

// learning says what is being waited for.
func (l *Learner) learning() (parameter string, pedal bool) {
	l.lock.Lock()
	defer l.lock.Unlock()
	return l.waiting, l.lesson != nil
}

// hear takes a controller for the pedal's lesson, or for a parameter.
func (l *Learner) hear(e heard) {
	if e.Status&^15 != midi.ControlChange {
		return
	}
	l.lock.Lock()
	waiting := l.waiting
	if l.lesson != nil && e.Data1 == midi.Sustain {
		l.lesson.Hear(int(e.raw), midiio.Now())
	}
	l.lock.Unlock()
	if !l.piano.midiParams().Hears(e.Status) {
		return
	}
	number := strconv.Itoa(int(e.Data1))
	if waiting != "" && prefs.Learnable(number, waiting) == nil {
		if err := l.Bind(number, waiting); err != nil {
			l.notices.notify(err.Error())
		}
		return
	}
	name := l.piano.parameterOf(number)
	if name == "" {
		return
	}
	if param, ok := l.describe(name); ok {
		l.pending.set(map[string]string{name: learn.ValueAt(param, float64(e.raw)/127)})
	}
}

func (l *Learner) describe(name string) (configs.Param, bool) {
	if !strings.HasPrefix(name, configs.ControlPrefix) {
		param, err := configs.Describe(name)
		return param, err == nil
	}
	params := l.piano.Params() // Only a plug-in knows the range of its control.
	i := slices.IndexFunc(params, func(p configs.Param) bool { return p.Name == name })
	if i < 0 {
		return configs.Param{}, false
	}
	return params[i], true
}

// takeHabit ends a lesson that is complete, and returns what it found.
func (l *Learner) takeHabit() (habit learn.PedalHabit, done bool) {
	l.lock.Lock()
	defer l.lock.Unlock()
	if l.lesson != nil {
		habit, done = l.lesson.Learned(midiio.Now())
	}
	if done {
		l.lesson = nil
	}
	return habit, done
}

// finishLesson applies and saves the pedal's range, once the foot has come to rest.
func (l *Learner) finishLesson() {
	habit, done := l.takeHabit()
	if !done {
		return
	}
	err := l.keep("learn the pedal", habit.Store, func(now setup.Setup) (setup.Setup, error) {
		now.Player.Pedal = habit.PedalRange
		if habit.FullFrom == 0 {
			return now, nil
		}
		limits := []string{fmt.Sprint("pedal.part_from=", habit.PartFrom), fmt.Sprint("pedal.full_from=", habit.FullFrom)}
		for _, limit := range limits {
			now.Player.Settings = setup.With(now.Player.Settings, limit)
		}
		return now.Edit(limits...)
	})
	l.path.resetChannels()
	if err != nil {
		l.notices.notify(err.Error())
	}
	l.notices.notify(habit.String())
}
