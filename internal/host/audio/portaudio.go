//go:build cgo

package audio

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gordonklaus/portaudio"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/native/chatter"
	"github.com/aliquot-piano/aliquot/internal/native/jack"
)

// library guards PortAudio, which is not safe for two threads.
var library sync.Mutex

// enter locks the library and hides its chatter, until leave is called.
func enter() (leave func()) {
	library.Lock()
	restore := chatter.Hide()
	return func() {
		restore()
		library.Unlock()
	}
}

func initialize() error {
	if err := portaudio.Initialize(); err != nil {
		return fmt.Errorf("PortAudio cannot start: %w", err)
	}
	return nil
}

// skipLowIDs uses up the binding's first stream numbers. It hands them to C as pointers, and Go's
// runtime ends a program in which it meets a pointer into the first page of memory.
var skipLowIDs = sync.OnceFunc(func() {
	for range 4096 {
		_, _ = portaudio.OpenStream(portaudio.StreamParameters{}) // with no callback, it fails before it reaches C
	}
})

func outputs() ([]*portaudio.DeviceInfo, error) {
	devices, err := portaudio.Devices()
	return slices.DeleteFunc(slices.Clone(devices), func(d *portaudio.DeviceInfo) bool { return d.MaxOutputChannels == 0 }), err
}

// Devices lists the outputs. While one is open, the list is as it was then.
func Devices() (list []Device, err error) {
	defer enter()()
	if err := initialize(); err != nil {
		return nil, err
	}
	defer func() { _ = portaudio.Terminate() }()
	devices, err := outputs()
	usual, _ := choose("")
	for _, d := range devices {
		list = append(list, Device{d.Name, d.HostApi.Name, int(d.DefaultSampleRate), d.DefaultLowOutputLatency.Seconds() * 1000, d == usual})
	}
	return list, err
}

func choose(name string) (*portaudio.DeviceInfo, error) {
	devices, err := outputs()
	if err != nil {
		return nil, err
	}
	switch {
	case strings.EqualFold(name, "jack"):
		host, err := portaudio.HostApi(portaudio.JACK)
		if err != nil {
			return nil, jack.ErrNoServer
		}
		if host.DefaultOutputDevice == nil {
			return nil, errors.New("the JACK server has no playback ports")
		}
		return host.DefaultOutputDevice, nil
	case name != "":
		var names []string
		for _, d := range devices {
			names = append(names, d.Name)
		}
		i, err := text.Pick("audio device", name, append(names, "jack", "null"))
		if err == nil && i >= len(devices) {
			err = fmt.Errorf("there is no audio device %q; write jack or null in full", name)
		}
		if err != nil {
			return nil, err
		}
		return devices[i], nil
	case len(devices) == 0:
		return nil, ErrNoDevice
	}
	// Windows' default is its oldest and slowest API.
	if host, err := portaudio.HostApi(portaudio.WASAPI); err == nil && host.DefaultOutputDevice != nil {
		return host.DefaultOutputDevice, nil
	}
	if device, err := portaudio.DefaultOutputDevice(); err == nil {
		return device, nil
	}
	return devices[0], nil
}

type stream struct {
	*portaudio.Stream
	info     Info
	server   *jack.Client // nil if there was none
	callback Callback
	spare    []float32 // the right channel of a mono device
}

func openPortAudio(r Request) (Stream, error) {
	defer enter()()
	// PortAudio joins any JACK server, whatever device it plays. A client of ours lasts as long,
	// to tell when PortAudio's has died.
	s := &stream{}
	s.server, _ = jack.Open("Aliquot-clock", nil)
	if err := initialize(); err != nil {
		s.leaveServer()
		return nil, fmt.Errorf("%w: %w", ErrNoDevice, err)
	}
	if err := s.open(r); err != nil {
		s.release()
		return nil, err
	}
	return s, nil
}

func (s *stream) open(r Request) error {
	device, err := choose(r.Device)
	if err != nil {
		return err
	}
	s.info = Info{Name: device.Name, Rate: cmp.Or(r.Rate, int(device.DefaultSampleRate)), Buffer: cmp.Or(r.Buffer, DefaultBuffer)}
	if s.info.JACK = device.HostApi.Type == portaudio.JACK; s.info.JACK {
		if s.server == nil {
			return jack.ErrNoServer
		}
		s.info.Name, s.info.Rate, s.info.Buffer = "JACK "+device.Name, s.server.Rate(), s.server.Buffer()
	} else if r.Rate == 0 && (s.info.Rate < engine.MinRate || s.info.Rate > engine.MaxRate) {
		s.info.Rate = defaultRate
	}
	params := portaudio.LowLatencyParameters(nil, device)
	params.SampleRate, params.FramesPerBuffer = float64(s.info.Rate), s.info.Buffer
	if r.Buffer != 0 || s.info.JACK {
		params.Output.Latency = Duration(s.info.Buffer, s.info.Rate)
	}
	s.spare = make([]float32, s.info.Buffer)
	skipLowIDs()
	if s.Stream, err = portaudio.OpenStream(params, s.fill); err != nil {
		return fmt.Errorf("cannot open %s at %d Hz with %d frames: %w; try another --rate, --buffer or --audio",
			device.Name, s.info.Rate, s.info.Buffer, err)
	}
	s.info.Latency = s.Stream.Info().OutputLatency
	if s.info.JACK { // PortAudio leaves one buffer out of JACK's figure
		s.info.Latency += Duration(s.info.Buffer, s.info.Rate)
	}
	return nil
}

func (s *stream) fill(out [][]float32, _ portaudio.StreamCallbackTimeInfo, flags portaudio.StreamCallbackFlags) {
	underflow := flags&portaudio.OutputUnderflow != 0
	if len(out) > 1 {
		s.callback(out[0], out[1], underflow)
		return
	}
	s.callback(out[0], s.spare, underflow)
	for t, right := range s.spare {
		out[0][t] = (out[0][t] + right) / 2
	}
}

func (s *stream) Info() Info { return s.info }

func (s *stream) Start(callback Callback) error {
	defer enter()()
	s.callback = callback
	if err := s.Stream.Start(); err != nil {
		return fmt.Errorf("cannot start %s: %w", s.info.Name, err)
	}
	return nil
}

func (s *stream) Check() error {
	switch {
	case s.server == nil:
	case s.server.Down():
		return errors.New("the JACK server has gone")
	case s.info.JACK && (s.server.Buffer() != s.info.Buffer || s.server.Rate() != s.info.Rate):
		return fmt.Errorf("JACK has changed to %d frames at %d Hz", s.server.Buffer(), s.server.Rate())
	}
	return nil
}

func (s *stream) Frame() (uint32, bool) {
	if !s.info.JACK {
		return 0, false
	}
	return s.server.CycleFrame(), true
}

func (s *stream) Close() {
	defer enter()()
	stopped := make(chan struct{})
	go func() {
		_ = s.Abort() // it fails only if the stream has stopped already
		close(stopped)
	}()
	for {
		select {
		case <-stopped:
			_ = s.Stream.Close()
			s.release()
			return
		case <-time.After(20 * time.Millisecond):
			if s.info.JACK && s.server.Down() {
				wake()
			}
		}
	}
}

func (s *stream) release() {
	_ = portaudio.Terminate()
	s.leaveServer()
}

func (s *stream) leaveServer() {
	if s.server != nil {
		s.server.Close()
	}
}
