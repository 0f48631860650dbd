// Package live wires MIDI inputs, the engine and an audio output together, and watches over them.
// A Session's methods are safe from any goroutine, and none is for the callback.
package live

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

// Options describe a session.
type Options struct {
	Preset *configs.Preset
	// Set holds NAME=VALUE settings that Preset has already, and that every later preset gets too.
	Set []string
	// KeepVoice keeps the voice, with its library or plug-in, until a preset brings a library or plug-in of its own.
	KeepVoice bool
	// KeepPreset says that the player has named the preset, so that a song's program changes leave it alone.
	KeepPreset bool
	Settings   *prefs.Settings
	Audio      audio.Request
	// Guest takes the place of any device, in a plug-in. Its caller sets the pace and the priority, and program changes choose nothing.
	Guest audio.Stream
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

// Session is a piano that is being played.
type Session struct {
	options Options

	// What the callback shares.
	queue    midiio.Queue
	heard    *dsp.Ring[heard]
	stand    stand
	pedal    atomic.Pointer[PedalRange]
	meter    loadMeter
	recorder *recorder
	scope    scope
	burden   atomic.Int64
	restless atomic.Bool  // the voice may sound unasked, as a plug-in can
	deadline atomic.Int64 // on the clock of midiio, until which the callback may wait for a plug-in

	// work is held for slow jobs: building a voice, and opening or closing devices.
	work sync.Mutex
	// lock is held only for a moment, and guards what follows. A job holds both to change the first group.
	lock    sync.Mutex
	output  *output // nil while the device is away
	engine  *engine.Engine
	host    engine.Host
	voice   engine.Voice
	info    audio.Info
	preset  *configs.Preset
	inputs  *midiio.Inputs
	written time.Time // the preset's file, when it was last read

	before   engine.Stats // the counts of engines that have gone
	edition  int
	loading  float64
	settings prefs.Settings
	learning string
	lesson   *PedalLesson
	wishes   wishes
	notes    []string

	// ballast is never touched, so it takes no memory; it makes garbage collections, which stop the callback, rarer.
	ballast []byte
	stop    context.CancelFunc
	workers sync.WaitGroup
}

// Start opens the devices and begins to play.
func Start(options Options) (*Session, error) {
	// A callback from C needs a free Go processor, however busy the other goroutines are.
	runtime.GOMAXPROCS(runtime.NumCPU() + 8)
	ctx, stop := context.WithCancel(context.Background())
	r := &Session{options: options, preset: options.Preset, settings: *options.Settings, heard: dsp.NewRing[heard](1 << 15), stop: stop, loading: -1}
	r.wishes.init()
	r.stand.init()
	r.written = writtenAt(r.preset.File)
	r.ballast = make([]byte, 12<<20)
	r.pedal.Store(&PedalRange{Up: r.settings.PedalUp, Down: r.settings.PedalDown})
	if err := r.start(); err != nil {
		_ = r.Close()
		return nil, err
	}
	r.workers.Go(func() { r.listen(ctx) })
	r.workers.Go(func() { r.grant(ctx) })
	r.workers.Go(func() { r.watch(ctx) })
	return r, nil
}

func (r *Session) start() error {
	o := &r.options
	err := r.open(o.Audio)
	deaf := errors.Is(err, audio.ErrNoDevice) && o.Audio.Device == ""
	if deaf {
		if o.Audio.Device = "null"; o.Record == "" {
			o.Record = o.RecordIfNoDevice
		}
		err = r.open(o.Audio)
	}
	if o.Progress = nil; err != nil {
		return err
	}
	if err := r.openInputs(o.MIDI); errors.Is(err, midiio.ErrUnavailable) && o.MIDI == "" {
		r.notify(err.Error())
	} else if err != nil {
		return err
	}
	if o.Record != "" {
		if r.recorder, err = startRecorder(o.Record, r.info.Rate, r.notify); err != nil {
			return err
		}
	}
	if deaf {
		r.notify("no sound card found: running on an internal clock")
	}
	return r.startOutput()
}

func (r *Session) openInputs(choice string) (err error) {
	r.closeInputs()
	var inputs *midiio.Inputs
	if !strings.EqualFold(choice, "none") {
		inputs, err = midiio.Listen(&r.queue, choice, r.notify)
	}
	if choice == "" && errors.Is(err, midiio.ErrUnavailable) && (r.info.JACK || r.info.PipeWire) { // the sound server has MIDI too
		if others, failed := midiio.Listen(&r.queue, "jack", r.notify); failed == nil {
			inputs, err = others, nil
		}
	}
	r.with(func() { r.inputs = inputs })
	return err
}

func (r *Session) closeInputs() {
	inputs := r.inputs
	if r.with(func() { r.inputs = nil }); inputs != nil {
		inputs.Close()
	}
}

func (r *Session) with(do func()) {
	r.lock.Lock()
	defer r.lock.Unlock()
	do()
}

// keptNotes is how many of the latest messages a Status has.
const keptNotes = 8

func (r *Session) notify(line string) {
	r.with(func() { r.notes, r.edition = append(r.notes[max(len(r.notes)+1-keptNotes, 0):], line), r.edition+1 })
	r.options.Notify(line)
}

// NewSource is one more keyboard, such as one on a screen. Its pedal has the plain range.
func (r *Session) NewSource() *Source { return &Source{r.queue.NewSource(), r} }

// Source plays a session.
type Source struct {
	*midiio.Source
	session *Session
}

// Send queues a channel message, on the channel that is heard.
func (s *Source) Send(status, data1, data2 byte) {
	if status>>4 == 0xB && data1 == midi.Sustain {
		data2 = s.session.pedal.Load().Raw(data2)
	}
	s.session.with(func() { status = status&^15 | byte(max(s.session.preset.Engine.MIDI.Channel-1, 0)) })
	s.Source.Send(status, data1, data2)
}

// StopAllSound stops any song, the metronome and all sound.
func (r *Session) StopAllSound() {
	_ = r.Practise(PracticeChange{Playing: new(false), Metronome: new(0.0)})
	r.letGo(midi.SoundOff)
}

func (r *Session) letGo(how byte) {
	for channel := range byte(16) {
		r.queue.Push(midiio.Message{Status: 0xB0 | channel, Data1: midi.Reset, At: midiio.Now()})
		r.queue.Push(midiio.Message{Status: 0xB0 | channel, Data1: how, At: midiio.Now()})
	}
}

// Burden makes each callback take longer by some time, to try the meters and the shedding of work.
func (r *Session) Burden(extra time.Duration) { r.burden.Store(int64(extra)) }

// Close stops the sound and finishes the recordings.
func (r *Session) Close() (err error) {
	r.stop()
	r.workers.Wait()
	r.work.Lock()
	defer r.work.Unlock()
	r.closeInputs()
	if r.closeOutput(); r.recorder != nil {
		err = r.recorder.close()
	}
	if r.engine != nil {
		r.engine.Close()
	}
	return err
}
