package live

import (
	"cmp"
	"errors"
	"strings"
	"sync"

	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/internal/host/record"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

var errHosted = errors.New("in a plug-in, the DAW chooses the devices")

// Devices holds the audio output and the MIDI inputs. The nil Devices of a plug-in refuses every change.
type Devices struct {
	piano   *Instrument
	path    *signalPath
	notices *notices
	// recording is the path of the WAV file, if any. It is set at the start.
	recording string

	// lock is held only for a moment. A job also holds the instrument's work lock to change what follows.
	lock       sync.Mutex
	request    audio.Request
	midiChoice string
	output     *output // It is nil while the device is away.
	inputs     *midiio.Inputs
}

// output is an open stream and its callback.
type output struct {
	audio.Stream
	callback *callback
}

func (o *output) fill(left, right []float32, underflow bool) {
	frame, framed := o.Frame()
	o.callback.process(left, right, frame, framed, underflow)
}

func (d *Devices) locked(do func()) {
	d.lock.Lock()
	defer d.lock.Unlock()
	do()
}

// start opens the recording last, so that a mistake in any other option leaves its file alone.
func (d *Devices) start(options Options) error {
	d.recording = options.Record
	d.piano.progress = options.Progress
	err := d.open(d.request)
	noDevice := errors.Is(err, audio.ErrNoDevice) && d.request.Device == ""
	if noDevice {
		d.request.Device = "null"
		d.recording = cmp.Or(d.recording, options.RecordIfNoDevice)
		err = d.open(d.request)
	}
	d.piano.progress = nil
	if err != nil {
		return err
	}
	if err := d.openInputs(d.midiChoice); errors.Is(err, midiio.ErrUnavailable) && d.midiChoice == "" {
		d.notices.notify(err.Error())
	} else if err != nil {
		return err
	}
	if d.recording != "" {
		d.path.recorder, err = record.Start(d.recording, d.piano.format.Rate, d.notices.notify)
		if err != nil {
			return err
		}
	}
	if noDevice {
		d.notices.notify("no sound card found: running on an internal clock")
	}
	return d.startOutput()
}

// open gets an output ready to start, with an engine for its rate.
func (d *Devices) open(request audio.Request) error {
	stream, err := audio.Open(request)
	if err != nil {
		return err
	}
	format := stream.Info()
	if err := d.piano.prepare(format); err != nil {
		stream.Close()
		return err
	}
	opened := &output{stream, newCallback(d.path, d.piano.engine, format)}
	opened.callback.idle.graph, _ = stream.(audio.Graph)
	d.locked(func() { d.output = opened })
	d.notices.changed()
	return nil
}

func (d *Devices) startOutput() error {
	err := d.output.Start(d.output.fill)
	if err == nil {
		d.followOutput()
	}
	return err
}

// followOutput takes what has changed in an output that plays on, and tells it our latency.
func (d *Devices) followOutput() {
	d.piano.follow(d.output.Info())
	if graph, ok := d.output.Stream.(audio.Graph); ok {
		graph.Declare(d.piano.Latency())
	}
}

func (d *Devices) closeOutput() {
	closing := d.output
	d.locked(func() { d.output = nil })
	d.notices.changed()
	if closing != nil {
		closing.Close()
	}
}

// reopen starts an output from silence. Otherwise all that was played with no output would sound at once.
func (d *Devices) reopen(request audio.Request) error {
	if err := d.open(request); err != nil {
		return err
	}
	d.output.callback.discardQueued()
	d.path.resetChannels(midi.SoundOff)
	err := d.startOutput()
	if err != nil {
		d.closeOutput()
	}
	return err
}

func (d *Devices) openInputs(choice string) error {
	d.closeInputs()
	if strings.EqualFold(choice, "none") {
		return nil
	}
	inputs, err := midiio.Listen(&d.path.queue, choice, d.notices.notify)
	serverHasMIDI := d.piano.format.JACK || d.piano.format.PipeWire
	if choice == "" && errors.Is(err, midiio.ErrUnavailable) && serverHasMIDI {
		served, jackErr := midiio.Listen(&d.path.queue, "jack", d.notices.notify)
		if jackErr == nil {
			inputs, err = served, nil
		}
	}
	d.locked(func() { d.inputs = inputs })
	return err
}

func (d *Devices) closeInputs() {
	closing := d.inputs
	d.locked(func() { d.inputs = nil })
	if closing != nil {
		closing.Close()
	}
}

// UseAudio moves to another output, and saves what has changed. If that fails, the old one comes back.
func (d *Devices) UseAudio(device string, buffer int) error {
	if d == nil {
		return errHosted
	}
	d.piano.work.Lock()
	defer d.piano.work.Unlock()
	before := d.request
	request := before
	request.Device, request.Buffer = device, buffer
	d.closeOutput()
	if err := d.reopen(request); err != nil {
		_ = d.reopen(d.request)
		return err
	}
	d.locked(func() { d.request = request })
	d.notices.changed()
	return prefs.Update(func(s *prefs.Settings) { // What has not changed may be a flag's.
		if device != before.Device {
			s.Audio = device
		}
		if buffer != before.Buffer {
			s.Buffer = buffer
		}
	})
}

// UseMIDI does the same for the input.
func (d *Devices) UseMIDI(choice string) error {
	if d == nil {
		return errHosted
	}
	d.piano.work.Lock()
	defer d.piano.work.Unlock()
	if err := d.openInputs(choice); err != nil {
		_ = d.openInputs(d.midiChoice)
		return err
	}
	d.locked(func() { d.midiChoice = choice })
	d.notices.changed()
	return prefs.Update(func(s *prefs.Settings) { s.MIDI = choice })
}

// away reports whether the output has gone.
func (d *Devices) away() bool {
	d.lock.Lock()
	defer d.lock.Unlock()
	return d.output == nil
}

// describe fills in an overview's devices.
func (d *Devices) describe(o *Overview) {
	d.lock.Lock()
	o.Audio, o.Buffer = d.request.Device, d.request.Buffer
	o.MIDI = d.midiChoice
	inputs := d.inputs
	d.lock.Unlock()
	o.Recording = d.recording
	if inputs != nil {
		o.Ports = append(o.Ports, inputs.Connected()...)
	}
}
