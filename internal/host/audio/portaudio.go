//go:build cgo && !nodevices

package audio

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gordonklaus/portaudio"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/native/cstderr"
	"github.com/aliquot-piano/aliquot/internal/native/pipewire"
)

// jobs go to the one thread that calls PortAudio. It is not safe for two, and WASAPI's COM objects belong to the thread that made them.
var jobs = sync.OnceValue(func() chan<- func() {
	queue := make(chan func())
	go func() {
		runtime.LockOSThread()
		for job := range queue {
			job()
		}
	}()
	return queue
})

// onThread does a job there, with the library's chatter hidden.
func onThread(job func() error) error {
	result := make(chan error)
	jobs() <- func() {
		restore := cstderr.Hide()
		err := job()
		restore()
		result <- err
	}
	return <-result
}

func initialize() error {
	if err := portaudio.Initialize(); err != nil {
		return fmt.Errorf("%w: PortAudio cannot start: %w", ErrNoDevice, err)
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
	// Windows shows each device again through its older and slower APIs.
	wasapi := slices.ContainsFunc(devices, isWASAPI)
	return slices.DeleteFunc(slices.Clone(devices), func(d *portaudio.DeviceInfo) bool { return d.MaxOutputChannels == 0 || wasapi && !isWASAPI(d) }), err
}

// isMixer says that a device leads to the desktop's sound server.
func isMixer(d *portaudio.DeviceInfo) bool {
	return d.HostApi.Type == portaudio.ALSA && slices.Contains([]string{"default", "pipewire", "pulse"}, d.Name)
}

func portAudioDevices() (list []Device, err error) {
	graph := sync.OnceValue(pipewire.Look)
	err = onThread(func() error {
		if err := initialize(); err != nil {
			return err
		}
		defer func() { _ = portaudio.Terminate() }()
		devices, err := outputs()
		usual, _ := choose("")
		for _, d := range devices {
			device := Device{d.Name, d.HostApi.Name, int(d.DefaultSampleRate), d.DefaultLowOutputLatency.Seconds() * 1000, d == usual}
			if isMixer(d) && pipewire.Running() {
				device.Rate = graph().Rate
				device.LatencyMS = 1000 * Duration(graph().Quantum, graph().Rate).Seconds()
			}
			if isWASAPI(d) {
				device.LatencyMS = 2 * 1000 * d.DefaultHighOutputLatency.Seconds() // A shared device holds two of the mixer's periods.
			}
			list = append(list, device)
		}
		return err
	})
	return list, err
}

// choose takes a whole name, or none for the default.
func choose(name string) (*portaudio.DeviceInfo, error) {
	devices, err := outputs()
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(devices, func(d *portaudio.DeviceInfo) bool { return d.Name == name })
	if i >= 0 {
		return devices[i], nil
	} else if name != "" {
		return nil, fmt.Errorf("the audio device %q has gone", name)
	} else if len(devices) == 0 {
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
	callback Callback
	spare    []float32 // the right channel of a mono device
	show     func()
	delay    atomic.Int64 // It holds the time.Duration that PortAudio last gave the callback.
}

// onPipeWire says that the default device has led to PipeWire. While that is away it is waited for,
// since the default would be a sound card, which PipeWire could then not take back.
var onPipeWire bool

func openPortAudio(r Request) (Stream, error) {
	s := &stream{show: func() {}}
	err := onThread(func() error {
		defer pipewire.AskAsALSA()()
		if onPipeWire && r.Device == "" && (!pipewire.Running() || pipewire.Look().Sinks == 0) {
			return errors.New("PipeWire has no output")
		}
		if err := initialize(); err != nil {
			return err
		}
		err := s.open(r)
		if err != nil {
			_ = portaudio.Terminate()
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return s, nil
}

func (s *stream) open(r Request) error {
	device, err := choose(r.Device)
	if err != nil {
		return err
	}
	s.info = Info{Name: device.Name, Rate: int(device.DefaultSampleRate), Buffer: cmp.Or(r.Buffer, DefaultBuffer)}
	s.info.PipeWire = isMixer(device) && pipewire.Running()
	if s.info.PipeWire {
		graph := pipewire.Look()
		s.info.Name = "PipeWire"
		s.info.Rate = graph.Rate
		s.info.Buffer = min(graph.Quantum, MaxBuffer)
		onPipeWire = onPipeWire || r.Device == ""
	}
	s.info.Rate = cmp.Or(r.Rate, s.info.Rate)
	if r.Rate == 0 && (s.info.Rate < engine.MinRate || s.info.Rate > engine.MaxRate) {
		s.info.Rate = defaultRate
	}
	params := portaudio.LowLatencyParameters(nil, device)
	params.SampleRate = float64(s.info.Rate)
	params.FramesPerBuffer = s.info.Buffer
	if r.Buffer != 0 || s.info.PipeWire {
		params.Output.Latency = Duration(s.info.Buffer, s.info.Rate)
	}
	skipLowIDs()
	if isWASAPI(device) {
		err = s.openWASAPI(params, r)
	} else {
		s.Stream, err = portaudio.OpenStream(params, s.fill)
		if err != nil {
			err = fmt.Errorf("cannot open %s at %d Hz with %d frames: %w; try another --rate, --buffer or --audio",
				device.Name, s.info.Rate, s.info.Buffer, err)
		}
	}
	if err != nil {
		return err
	}
	s.spare = make([]float32, s.info.Buffer)
	s.info.Latency = s.Stream.Info().OutputLatency
	s.delay.Store(int64(s.info.Latency))
	return nil
}

func (s *stream) fill(out [][]float32, times portaudio.StreamCallbackTimeInfo, flags portaudio.StreamCallbackFlags) {
	const smoothing = 64
	delay := times.OutputBufferDacTime - times.CurrentTime
	if delay > 0 && delay < time.Second {
		s.delay.Add((int64(delay) - s.delay.Load()) / smoothing)
	}
	underflow := flags&portaudio.OutputUnderflow != 0
	if len(out) > 1 {
		s.callback(out[0], out[1], underflow)
		for _, surround := range out[2:] {
			clear(surround)
		}
		return
	}
	s.callback(out[0], s.spare, underflow)
	for t, right := range s.spare {
		out[0][t] = (out[0][t] + right) / 2
	}
}

// Info takes PipeWire's own word for the latency, since PortAudio knows only its buffer and not the graph behind it.
func (s *stream) Info() Info {
	info := s.info
	if info.PipeWire {
		info.Latency = max(time.Duration(s.delay.Load()), Duration(info.Buffer, info.Rate))
	}
	return info
}

func (s *stream) Start(callback Callback) error {
	s.callback = callback
	s.show = cstderr.Hide() // PortAudio's own thread prints its troubles
	return onThread(func() error {
		defer pipewire.AskAsALSA()()
		if err := s.Stream.Start(); err != nil {
			return fmt.Errorf("cannot start %s: %w", s.info.Name, err)
		}
		return nil
	})
}

func (s *stream) Check() error          { return nil }
func (s *stream) Frame() (uint32, bool) { return 0, false }

func (s *stream) Close() {
	defer s.show()
	_ = onThread(func() error { return errors.Join(s.Abort(), s.Stream.Close(), portaudio.Terminate()) }) // Each step fails only if it has been done already.
}
