package live

import (
	"errors"
	"time"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/voices"
)

const (
	watchTime = 250 * time.Millisecond
	// A device that makes no callback for stalledWatches has gone.
	stalledWatches = 8
)

// open gets an output ready to start, with an engine for its rate. The caller holds work.
func (r *Session) open(request audio.Request) (err error) {
	stream := r.options.Guest
	if stream == nil {
		if stream, err = audio.Open(request); err != nil {
			return err
		}
	}
	info := stream.Info()
	host := engine.Host{
		Rate: info.Rate, WholeBlocks: info.Buffer%engine.BlockFrames == 0 && !info.Ragged, Offline: info.Offline,
		Notify: r.notify, Progress: r.progress, TimeLeft: r.timeLeft,
	}
	if r.options.Guest != nil || host.Rate != r.host.Rate || host.WholeBlocks != r.host.WholeBlocks {
		if err := r.build(host); err != nil {
			stream.Close()
			return err
		}
	}
	o := &output{Stream: stream, session: r, info: info, engine: r.engine, events: make([]engine.Event, 2*mostEvents)}
	o.dozer.graph, _ = stream.(audio.Graph)
	r.with(func() { r.info, r.output, r.edition = info, o, r.edition+1 })
	return nil
}

func (r *Session) startOutput() error {
	err := r.output.Start(r.output.fill)
	if err == nil {
		r.followOutput()
	}
	return err
}

// followOutput takes what has changed in an output that plays on, and tells it our latency. The caller holds work.
func (r *Session) followOutput() {
	info := r.output.Info()
	r.with(func() {
		if info.Name != r.info.Name || info.Buffer != r.info.Buffer {
			r.edition++
		}
		r.info, r.host.WholeBlocks = info, r.host.WholeBlocks && info.Buffer%engine.BlockFrames == 0
	})
	r.restless.Store(r.preset.Voice == "lv2")
	if graph := r.output.dozer.graph; graph != nil {
		graph.Declare(r.ownLatency(r.engine.Stats().VoiceLatencyFrames))
	}
}

// ownLatency is the frames by which the engine and its voice are late.
func (r *Session) ownLatency(voice int) int {
	if r.host.WholeBlocks {
		return voice
	}
	return voice + engine.BlockFrames
}

func (r *Session) build(host engine.Host) error {
	defer r.progress(-1)
	voice, err := voices.New(r.preset, host)
	if err != nil {
		return err
	}
	built, err := engine.New(voice, r.preset.Engine, host)
	if err != nil {
		return err
	}
	if r.engine != nil {
		defer r.engine.Close()
		r.stand.pause()
	}
	if r.recorder != nil && r.recorder.rate != host.Rate && !r.recorder.stopped.Swap(true) {
		r.notify("the recording has ended, since the sample rate has changed")
	}
	r.with(func() {
		if r.engine != nil {
			r.before = r.stats()
		}
		r.engine, r.voice, r.host = built, voice, host
	})
	return nil
}

func (r *Session) progress(share float64) {
	if r.with(func() { r.loading = share }); r.options.Progress != nil {
		r.options.Progress(share)
	}
}

func (r *Session) closeOutput() {
	o := r.output
	if r.with(func() { r.output, r.edition = nil, r.edition+1 }); o != nil {
		o.Close()
	}
}

// reopen starts an output from silence: what was played with none would all sound at once.
func (r *Session) reopen(request audio.Request) error {
	if err := r.open(request); err != nil {
		return err
	}
	r.output.drain()
	r.letGo(midi.SoundOff)
	err := r.startOutput()
	if err != nil {
		r.closeOutput()
	}
	return err
}

var errGuest = errors.New("in a plug-in, the DAW chooses the devices")

// Renew gives a guest a piano that has never been played, for what its Info now says. It is called between two callbacks.
func (r *Session) Renew() error {
	r.work.Lock()
	defer r.work.Unlock()
	if err := r.open(r.options.Audio); err != nil {
		return err
	}
	r.output.drain()
	return r.startOutput()
}

// UseAudio moves to another output, and keeps the choice. If that fails, the old one comes back.
func (r *Session) UseAudio(device string, buffer int) error {
	if r.options.Guest != nil {
		return errGuest
	}
	r.work.Lock()
	defer r.work.Unlock()
	request := audio.Request{Device: device, Rate: r.options.Audio.Rate, Buffer: buffer, Exclusive: r.options.Audio.Exclusive}
	r.closeOutput()
	if err := r.reopen(request); err != nil {
		_ = r.reopen(r.options.Audio)
		return err
	}
	r.with(func() { r.options.Audio = request })
	return r.keep(func(s *prefs.Settings) { s.Audio, s.Buffer = device, buffer })
}

// UseMIDI does the same for the input.
func (r *Session) UseMIDI(choice string) error {
	if r.options.Guest != nil {
		return errGuest
	}
	r.work.Lock()
	defer r.work.Unlock()
	if err := r.openInputs(choice); err != nil {
		_ = r.openInputs(r.options.MIDI)
		return err
	}
	r.with(func() { r.options.MIDI = choice })
	return r.keep(func(s *prefs.Settings) { s.MIDI = choice })
}
