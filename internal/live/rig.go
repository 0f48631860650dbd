// Package live wires MIDI inputs, the engine and an audio output together, and watches over them.
// A Rig's methods are safe from any goroutine, and none is for the callback.
package live

import (
	"errors"
	"io"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/audio"
	"github.com/aliquot-piano/aliquot/internal/pedal"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/voices"
)

// Options describe a rig.
type Options struct {
	Preset *configs.Preset
	Audio  audio.Request
	// MIDI is empty for every keyboard, or "jack", "none" or part of a port's name.
	MIDI string
	// Record is the path of a WAV file, and RecordIfDeaf the one to use when there is no sound card.
	Record, RecordIfDeaf string
	// Pedal is the range of the player's own pedal.
	Pedal pedal.Range
	// Notify is told, in one line, whatever the player should know.
	Notify func(string)
}

// Rig is a piano that is being played.
type Rig struct {
	options Options

	// What the callback shares.
	queue    midiio.Queue
	song     atomic.Pointer[midiio.Player]
	meter    loadMeter
	recorder *recorder

	lock   sync.Mutex
	output *output
	voice  engine.Voice
	inputs *midiio.Inputs
}

// Start opens the devices and begins to play.
func Start(options Options) (*Rig, error) {
	// A callback from C needs a free Go processor, however busy the other goroutines are.
	runtime.GOMAXPROCS(runtime.NumCPU() + 4)
	r := &Rig{options: options}
	if err := r.start(); err != nil {
		_ = r.Close()
		return nil, err
	}
	return r, nil
}

func (r *Rig) start() error {
	o := &r.options
	stream, err := audio.Open(o.Audio)
	deaf := errors.Is(err, audio.ErrNoDevice) && o.Audio.Device == ""
	if deaf {
		stream, err = audio.Open(audio.Request{Device: "null", Rate: o.Audio.Rate, Buffer: o.Audio.Buffer})
		if o.Record == "" {
			o.Record = o.RecordIfDeaf
		}
	}
	if err != nil {
		return err
	}
	info := stream.Info()
	r.output = &output{Stream: stream, rig: r, info: info, events: make([]engine.Event, 2*mostEvents)}
	host := engine.Host{Rate: info.Rate, WholeBlocks: info.Buffer%engine.BlockFrames == 0, Notify: o.Notify}
	if r.voice, err = voices.New(o.Preset, host); err != nil {
		return err
	}
	if r.output.engine, err = engine.New(r.voice, o.Preset.Engine, host); err != nil {
		return err
	}
	if !strings.EqualFold(o.MIDI, "none") {
		r.inputs, err = midiio.Listen(&r.queue, o.MIDI, o.Notify)
		if errors.Is(err, midiio.ErrUnavailable) && o.MIDI == "" {
			o.Notify(err.Error())
		} else if err != nil {
			return err
		}
	}
	if o.Record != "" {
		if r.recorder, err = startRecorder(o.Record, info.Rate, o.Notify); err != nil {
			return err
		}
	}
	if deaf {
		o.Notify("no sound card found: running on an internal clock")
	}
	return stream.Start(r.output.fill)
}

// Play starts a song.
func (r *Rig) Play(song *midiio.Song) { r.song.Store(midiio.NewPlayer(song, r.output.info.Rate)) }

// Close stops the sound and finishes the recording.
func (r *Rig) Close() (err error) {
	r.lock.Lock()
	defer r.lock.Unlock()
	if r.inputs != nil {
		r.inputs.Close()
	}
	if r.output != nil {
		r.output.Close()
	}
	if r.recorder != nil {
		err = r.recorder.close()
	}
	if closer, ok := r.voice.(io.Closer); ok {
		_ = closer.Close()
	}
	return err
}
