//go:build cgo && !nodevices

package audio

import (
	"testing"
	"time"

	"github.com/gordonklaus/portaudio"
)

func TestAWASAPIBufferIsNoShorterThanTheDevicesPeriod(t *testing.T) {
	device := &portaudio.DeviceInfo{DefaultLowOutputLatency: 3 * time.Millisecond, DefaultHighOutputLatency: 10 * time.Millisecond}
	for _, c := range []struct {
		Request
		want int
	}{
		{Request{Rate: 48000}, 480},
		{Request{Rate: 44100, Buffer: 64}, 441},
		{Request{Rate: 48000, Buffer: 1024}, 1024},
		{Request{Rate: 48000, Exclusive: true}, 160},
		{Request{Rate: 96000, Exclusive: true, Buffer: 16}, 288},
		{Request{Rate: 48000, Exclusive: true, Buffer: 256}, 256},
	} {
		if got := wasapiBuffer(device, c.Rate, c.Request); got != c.want {
			t.Errorf("%+v gets %d frames, not %d", c.Request, got, c.want)
		}
	}
}
