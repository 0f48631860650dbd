//go:build cgo && !nodevices

package audio

import (
	"cmp"
	"fmt"
	"math"

	"github.com/gordonklaus/portaudio"
)

// exclusiveStep is the frames in 128 bytes of 16-bit stereo, in which HD Audio cards move their data.
const exclusiveStep = 32

func isWASAPI(d *portaudio.DeviceInfo) bool { return d.HostApi.Type == portaudio.WASAPI }

// wasapiBuffer is at least the device's period. Smaller buffers would be called for in bursts, a period apart,
// so that notes would come no sooner, and unevenly. PortAudio gives the mixer's period as the high latency,
// and the card's shortest as the low one.
func wasapiBuffer(d *portaudio.DeviceInfo, rate int, r Request) int {
	if !r.Exclusive {
		return min(max(r.Buffer, MinBuffer, int(math.Round(d.DefaultHighOutputLatency.Seconds()*float64(rate)))), MaxBuffer)
	}
	frames := max(cmp.Or(r.Buffer, DefaultBuffer), int(math.Round(d.DefaultLowOutputLatency.Seconds()*float64(rate))))
	return min((frames+exclusiveStep-1)/exclusiveStep*exclusiveStep, MaxBuffer)
}

func (s *stream) openWASAPI(params portaudio.StreamParameters, r Request) (err error) {
	device := params.Output.Device
	s.info.Buffer = wasapiBuffer(device, s.info.Rate, r)
	// With any latency asked for, PortAudio would poll an exclusive device, and not be woken by it.
	params.FramesPerBuffer = s.info.Buffer
	params.Output.Latency = 0
	setExclusive(r.Exclusive)
	s.Stream, err = portaudio.OpenStream(params, s.fill)
	if err != nil && device.MaxOutputChannels > params.Output.Channels {
		params.Output.Channels = device.MaxOutputChannels // a surround device may take nothing less
		s.Stream, err = portaudio.OpenStream(params, s.fill)
	}
	switch {
	case err == nil && r.Exclusive:
		s.info.Name += ", exclusive"
	case r.Exclusive:
		return fmt.Errorf("cannot have %s in exclusive mode at %d Hz with %d frames: %w; close other programs that play on it, "+
			"allow exclusive control in its properties in Windows, or start with --no-exclusive", device.Name, s.info.Rate, s.info.Buffer, err)
	case err != nil && s.info.Rate != int(device.DefaultSampleRate):
		return fmt.Errorf("cannot open %s at %d Hz, since Windows mixes it at %.0f Hz: %w; change that in its properties, or try --exclusive",
			device.Name, s.info.Rate, device.DefaultSampleRate, err)
	case err != nil:
		return fmt.Errorf("cannot open %s: %w; close any program that has it in exclusive mode, or try another --audio", device.Name, err)
	}
	return nil
}
