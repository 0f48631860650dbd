//go:build cgo && !nodevices

package midiio

import (
	"errors"
	"fmt"
	"runtime"
	"slices"

	"gitlab.com/gomidi/midi/v2/drivers/rtmididrv/imported/rtmidi"

	"github.com/aliquot-piano/aliquot/internal/native/cstderr"
)

// native is ALSA's sequencer, CoreMIDI or Windows' MIDI, through gomidi's binding of RtMidi.
// Gomidi's driver above that binding opens a client for each listing and never closes it, so
// it cannot be polled. RtMidi's error messages are freed before they can be read, so ours replace them.
type native struct{ client rtmidi.MIDIIn }

func newClient(name string) (rtmidi.MIDIIn, error) {
	defer cstderr.Hide()()
	client, err := rtmidi.NewMIDIIn(rtmidi.APIUnspecified, name, 1024)
	if err != nil {
		return nil, fmt.Errorf("%w: the system's MIDI service cannot be opened", ErrUnavailable)
	}
	return client, nil
}

func openNative() (system, error) {
	if err := startService(); err != nil {
		return nil, err
	}
	client, err := newClient(PortName)
	if err != nil {
		return nil, err
	}
	return &native{client}, nil
}

func portsOf(client rtmidi.MIDIIn) ([]port, error) {
	count, err := client.PortCount()
	if err != nil {
		return nil, errors.New("its ports cannot be listed")
	}
	labels := make([]string, count)
	for number := range labels {
		labels[number], _ = client.PortName(number) // empty for a port that has just gone
	}
	return nativePorts(runtime.GOOS, labels), nil
}

func (n *native) ports() ([]port, error) {
	ports, err := portsOf(n.client)
	return slices.DeleteFunc(ports, func(p port) bool { return p.name == "" }), err
}

func feed(client rtmidi.MIDIIn, to *Source) error {
	return errors.Join(
		client.IgnoreTypes(false, true, false), // system exclusive and active sensing are wanted
		client.SetCallback(func(_ rtmidi.MIDIIn, data []byte, _ float64) { to.Receive(data, Message{At: Now()}) }),
	)
}

func (n *native) listen(p port, to *Source) (func(), error) {
	client, err := newClient(PortName + " listener")
	if err != nil {
		return nil, err
	}
	ports, _ := portsOf(client)
	defer cstderr.Hide()()
	number := slices.Index(ports, p)
	if number < 0 || feed(client, to) != nil || client.OpenPort(number, inputName(runtime.GOOS, p)) != nil {
		closeClient(client)
		return nil, errors.New("it has gone, or another program holds it")
	}
	return func() { closeClient(client) }, nil
}

func (n *native) offer(to *Source) (string, error) {
	if err := checkVirtual(runtime.GOOS); err != nil {
		return "", err
	}
	defer cstderr.Hide()()
	if feed(n.client, to) != nil || n.client.OpenVirtualPort(PortName) != nil {
		return "", errors.New("the virtual MIDI port cannot be opened")
	}
	return PortName, nil
}

func (n *native) close() { closeClient(n.client) }
