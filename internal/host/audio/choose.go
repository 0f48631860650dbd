package audio

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/native/pipewire"
)

// Device is an output that can be opened.
type Device struct {
	Name      string  `json:"name"`
	API       string  `json:"api"`
	Rate      int     `json:"rate"`
	LatencyMS float64 `json:"latency_ms"`
	Default   bool    `json:"default"`
}

// Devices lists the outputs: PortAudio's, which stay as they were while one of them is open, and JACK's.
func Devices() ([]Device, error) {
	list, err := portAudioDevices()
	others := jackDevices()
	if len(list) == 0 && len(others) > 0 {
		others[0].Default = true
		err = nil
	}
	return append(list, others...), err
}

// Open opens an output. Only one may be open at a time.
func Open(r Request) (Stream, error) {
	if r.Buffer != 0 && (r.Buffer < MinBuffer || r.Buffer > MaxBuffer) {
		return nil, fmt.Errorf("a buffer of %d frames is out of range; choose from %d to %d", r.Buffer, MinBuffer, MaxBuffer)
	}
	pipewire.Want(r.Buffer)
	switch strings.ToLower(r.Device) {
	case "null":
		return newNull(r), nil
	case "jack":
		return openJACK("", r)
	case "":
		stream, err := openPortAudio(r)
		if errors.Is(err, ErrNoDevice) && len(jackDevices()) > 0 {
			return openJACK("", r)
		}
		return stream, err
	}
	device, err := find(r.Device)
	if err != nil {
		return nil, err
	} else if device.API == jackAPI {
		return openJACK(device.Name, r)
	}
	r.Device = device.Name
	return openPortAudio(r)
}

// find takes enough of a name to tell a device from the others.
func find(name string) (Device, error) {
	devices, err := Devices()
	if err != nil {
		return Device{}, err
	}
	var names []string
	for _, d := range devices {
		names = append(names, d.Name)
	}
	i, err := text.Pick("audio device", name, slices.Concat(names, []string{"jack", "null"}))
	if err != nil {
		return Device{}, err
	} else if i >= len(devices) {
		return Device{}, fmt.Errorf("there is no audio device %q; write jack or null in full", name)
	}
	return devices[i], nil
}
