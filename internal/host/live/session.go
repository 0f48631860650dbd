// Package live plays a piano in real time, for a sound card or for a DAW. Its methods are safe from any goroutine,
// and none is for the callback unless it says so.
package live

import (
	"context"
	"fmt"
	"runtime"
	"sync"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/meters"
	"github.com/aliquot-piano/aliquot/internal/host/practice"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/internal/host/setup"
	"github.com/aliquot-piano/aliquot/internal/host/state"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

// Options describe a session.
type Options struct {
	// Setup is what plays at first, and History what led to it. With no Setup, Preset plays as it is.
	Setup   *setup.Setup
	History setup.History
	Preset  *configs.Preset
	// Keeper stores each change for the next run. It may be nil.
	Keeper *state.Keeper
	// KeepPreset says that the player has named the preset, so that a song's program changes leave it alone.
	KeepPreset bool
	Settings   *prefs.Settings
	Audio      audio.Request
	// MIDI is empty for every keyboard, or "jack", "none" or part of a port's name.
	MIDI string
	// Record is the path of a WAV file, and RecordIfNoDevice the one to use when there is no sound card.
	Record, RecordIfNoDevice string
	// Takes keeps what is played.
	Takes bool
	// Notify is told, in one line, whatever the player should know, and Progress how far the first voice has loaded.
	Notify   func(string)
	Progress func(share float64)
}

// Session is a piano that is being played, with the parts that serve it.
type Session struct {
	Piano   *Instrument
	Learner *Learner
	// Devices is nil in a plug-in.
	Devices *Devices

	path    *signalPath
	notices *notices
	pending *pendingChanges

	// ballast is never touched, so it takes no memory. It makes garbage collections, which stop the callback, rarer.
	ballast []byte
	stop    context.CancelFunc
	workers sync.WaitGroup
	// finishRemembering writes the last change, once the workers can make no more. It may be nil.
	finishRemembering func()
}

func newSession(options Options) *Session {
	// A callback from C needs a free Go processor, however busy the other goroutines are.
	runtime.GOMAXPROCS(runtime.NumCPU() + 8)
	s := &Session{path: newSignalPath(), notices: newNotices(options.Notify), ballast: make([]byte, 12<<20), stop: func() {}}
	first := options.Setup
	if first == nil {
		first = new(setup.New(options.Preset, PlayerOf(options.Settings)))
	}
	s.Piano = newInstrument(*first, options.History, s.path, s.notices)
	s.pending = newPendingChanges(s.Piano, s.notices)
	s.Learner = &Learner{piano: s.Piano, pending: s.pending, path: s.path, notices: s.notices}
	return s
}

// PlayerOf is the player as the settings file has them.
func PlayerOf(settings *prefs.Settings) setup.Player {
	return setup.Player{Settings: settings.Set, Controllers: settings.Learn, Pedal: setup.PedalRange{Up: settings.PedalUp, Down: settings.PedalDown}}
}

// Start opens the devices and begins to play.
func Start(options Options) (*Session, error) {
	s := newSession(options)
	s.Devices = &Devices{piano: s.Piano, path: s.path, notices: s.notices, request: options.Audio, midiChoice: options.MIDI}
	if err := s.Devices.start(options); err != nil {
		_ = s.Close()
		return nil, err
	}
	watcher := &deviceWatcher{devices: s.Devices}
	s.run(options, watcher.check)
	return s, nil
}

// run starts the goroutines that work beside the callback.
func (s *Session) run(options Options, check outputCheck) {
	ctx, stop := context.WithCancel(context.Background())
	s.stop = stop
	listener := newListener(s, options)
	s.workers.Go(func() { listener.run(ctx) })
	s.workers.Go(func() { s.pending.run(ctx) })
	s.workers.Go(func() { s.watch(ctx, check) })
	if options.Keeper != nil {
		remembering, finish := context.WithCancel(context.Background())
		var keeping sync.WaitGroup
		keeping.Go(func() { s.Piano.remember(remembering, options.Keeper) })
		s.finishRemembering = func() {
			finish()
			keeping.Wait()
		}
	}
}

// NewSource is one more keyboard, such as one on a screen. Its pedal has the plain range.
func (s *Session) NewSource() *Source { return &Source{s.path.queue.NewSource(), s} }

// Source plays a session.
type Source struct {
	*midiio.Source
	session *Session
}

// Send queues a channel message, on the channel that is heard.
func (s *Source) Send(status, data1, data2 byte) {
	if status&^15 == midi.ControlChange && data1 == midi.Sustain {
		data2 = s.session.path.pedal.Load().Raw(data2)
	}
	channel := max(s.session.Piano.midiParams().Channel-1, 0)
	s.Source.Send(status&^15|byte(channel), data1, data2)
}

// Practice describes the song player, and gives its place in the song.
func (s *Session) Practice() (songs practice.State, position float64) { return s.path.songs.State() }

// Practise changes the song player or the metronome. On an error nothing has changed.
func (s *Session) Practise(change practice.Change) error {
	if err := s.path.songs.Change(change); err != nil {
		return err
	}
	s.notices.changed()
	if change.Song != nil && change.Song.NotesSkipped > 0 {
		s.notices.notify(fmt.Sprintf("skipping the song's %d drum notes", change.Song.NotesSkipped))
	}
	return nil
}

// Play starts a song, in place of any other. With nil it only pauses that.
func (s *Session) Play(song *midiio.Song) {
	_ = s.Practise(practice.Change{Song: song, Playing: new(song != nil)}) // Neither can be out of range.
}

// StopAllSound stops any song and the metronome, and lets go of every key and pedal.
func (s *Session) StopAllSound() {
	_ = s.Practise(practice.Change{Playing: new(false), Metronome: new(0.0)}) // Neither can be out of range.
	s.path.resetChannels(midi.SoundOff)
}

// Scope shows the latest sound.
func (s *Session) Scope() *meters.Scope { return &s.path.scope }

// Close stops the sound and finishes the recordings.
func (s *Session) Close() (err error) {
	s.stop()
	s.workers.Wait()
	if s.finishRemembering != nil {
		s.finishRemembering()
	}
	s.Piano.work.Lock()
	defer s.Piano.work.Unlock()
	if s.Devices != nil {
		s.Devices.closeInputs()
		s.Devices.closeOutput()
	}
	if s.path.recorder != nil {
		err = s.path.recorder.Close()
	}
	if s.Piano.engine != nil {
		s.Piano.engine.Close()
	}
	return err
}
