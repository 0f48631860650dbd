package live

import (
	"slices"
	"sync"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/setup"
	"github.com/aliquot-piano/aliquot/voices"
)

// Instrument holds the setup, and the engine and voice that play it.
type Instrument struct {
	path    *signalPath
	notices *notices

	// work is held for slow jobs: applying a setup, building an engine, and opening or closing devices.
	work sync.Mutex
	// written is when the preset's file had last been changed as it was read, and progress follows the first voice's loading.
	// Work guards both.
	written  time.Time
	progress func(share float64)
	// now is the clock by which gestures are told apart.
	now func() time.Time
	// unwritten holds a token while the stored state lacks a change.
	unwritten chan struct{}

	// lock is held only for a moment. A job holds both locks to change what follows, and either to read it.
	lock    sync.Mutex
	setup   setup.Setup
	history setup.History
	engine  *engine.Engine
	voice   engine.Voice
	host    engine.Host
	format  audio.Info
	// retired holds the counts of the engines that have been replaced.
	retired engine.Stats
}

func newInstrument(first setup.Setup, history setup.History, path *signalPath, notices *notices) *Instrument {
	in := &Instrument{path: path, notices: notices, written: writtenAt(first.Piano.File), now: time.Now}
	in.publish(first, history, nil)
	in.unwritten = make(chan struct{}, 1) // A start alone changes nothing that is stored.
	return in
}

func (in *Instrument) current() (setup.Setup, setup.History) {
	in.lock.Lock()
	defer in.lock.Unlock()
	return in.setup, in.history
}

// Setup is a copy of all that the player has chosen.
func (in *Instrument) Setup() setup.Setup {
	in.lock.Lock()
	defer in.lock.Unlock()
	return in.setup
}

// Preset is a copy of what is playing.
func (in *Instrument) Preset() configs.Preset { return in.Setup().Piano }

// Apply makes a setup the one that plays. On an error the piano is as it was.
func (in *Instrument) Apply(next setup.Setup) error {
	return in.update(change{words: "change the setup"}, func(setup.Setup) (setup.Setup, error) { return next, nil })
}

// Set applies NAME=VALUE settings together. On an error the piano is as it was.
func (in *Instrument) Set(settings ...string) error { return in.SetAndUnset(settings, nil) }

// SetAndUnset is Set, and in the same step gives some other parameters back to the preset.
func (in *Instrument) SetAndUnset(settings, unset []string) error {
	names := slices.Clone(unset)
	for _, setting := range settings {
		names = append(names, setup.NameOf(setting))
	}
	c := changeOf(names)
	if len(unset) > 0 {
		c.gesture = ""
	}
	return in.update(c, func(now setup.Setup) (setup.Setup, error) {
		next, err := now.Edit(settings...)
		if err != nil || len(unset) == 0 {
			return next, err
		}
		return next.Unset(unset...)
	})
}

// update applies a setup that follows from the present one, with no other change between the two.
func (in *Instrument) update(c change, derive func(setup.Setup) (setup.Setup, error)) error {
	in.work.Lock()
	defer in.work.Unlock()
	next, err := derive(in.setup)
	if err != nil {
		return err
	}
	return in.commit(c, next)
}

// apply is the one way by which a setup reaches the sound. The caller holds work.
func (in *Instrument) apply(next setup.Setup, history setup.History) error {
	if err := next.Piano.Validate(); err != nil {
		return err
	}
	defer in.showProgress(-1)
	before, after := in.setup.Piano, next.Piano // The voice may keep these copies.
	voice, err := voices.Change(in.engine, in.voice, &before, &after, in.host)
	if err != nil {
		return err
	}
	if after.File != before.File {
		in.written = writtenAt(after.File)
	}
	in.publish(next, history, voice)
	return nil
}

// publish shows the callback and the displays a setup that the engine has taken.
func (in *Instrument) publish(next setup.Setup, history setup.History, voice engine.Voice) {
	in.lock.Lock()
	in.setup = next
	in.history = history
	in.voice = voice
	in.lock.Unlock()
	in.path.pedal.Store(new(next.Player.Pedal))
	in.path.neverIdle.Store(next.Piano.Voice == "lv2")
	in.path.levels.follow(next.Player.Controllers)
	in.notices.changed()
	select {
	case in.unwritten <- struct{}{}:
	default:
	}
}

// Voices lists the voices that the preset has all that they need for.
func (in *Instrument) Voices() []string {
	preset := in.Preset()
	return slices.DeleteFunc(voices.Names(), func(name string) bool { return !setup.CanPlay(&preset, name) })
}

// Params lists every parameter, with those of the voice.
func (in *Instrument) Params() []configs.Param {
	in.lock.Lock()
	voice := in.voice
	in.lock.Unlock()
	return voices.Params(voice)
}

func (in *Instrument) midiParams() action.MIDIParams {
	in.lock.Lock()
	defer in.lock.Unlock()
	return in.setup.Piano.Engine.MIDI
}

// parameterOf names the parameter that a controller has learned, if any.
func (in *Instrument) parameterOf(controller string) string {
	in.lock.Lock()
	defer in.lock.Unlock()
	return in.setup.Player.Controllers[controller]
}

func (in *Instrument) showProgress(share float64) {
	in.notices.setLoading(share)
	if in.progress != nil {
		in.progress(share)
	}
}
