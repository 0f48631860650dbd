package midiio

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/aliquot-piano/aliquot/internal/native/jack"
)

// jackSystem has an input that other programs connect to, and one more for each keyboard, so
// that it can tell whose notes are whose. It does not sit behind gomidi's driver interface,
// whose stamps are whole milliseconds.
type jackSystem struct {
	client  *jack.Client
	rate    atomic.Int64
	sources [jack.Slots]atomic.Pointer[Source]
	offered string
	route   *jack.Route
	feeds   []string // what was connected to the offered input at the last look
}

// jackOpener gives systems that share one memory of what was connected to the offered input.
func jackOpener() func() (system, error) {
	route := &jack.Route{Input: true}
	return func() (system, error) {
		j := &jackSystem{route: route}
		client, err := jack.Listen(j.receive)
		if err != nil {
			return nil, fmt.Errorf("%w: %w", ErrUnavailable, err)
		}
		route.Renew()
		j.client = client
		j.rate.Store(int64(client.Rate()))
		return j, nil
	}
}

// JACKPorts lists the MIDI outputs of JACK's clients.
func JACKPorts() (names []string, err error) {
	err = jack.Look(func(c *jack.Client) {
		for _, p := range c.MIDIOutputs() {
			names = append(names, p.Name)
		}
	})
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	return names, nil
}

func (j *jackSystem) receive(slot int, data []byte, start, offset uint32) {
	source := j.sources[slot].Load()
	if source != nil {
		at := Now() + time.Duration(offset)*time.Second/time.Duration(j.rate.Load())
		source.Receive(data, Message{At: at, Frame: start + offset, Framed: true})
	}
}

func (j *jackSystem) ports() (ports []port, err error) {
	if j.client.Down() {
		return nil, errors.New("the JACK server has gone")
	}
	before := j.feeds
	j.feeds = j.route.Keep(j.client, j.offered)
	j.rate.Store(int64(j.client.Rate()))
	if len(before) > 0 && len(j.feeds) == 0 { // a program has left, perhaps in the middle of a note
		j.sources[0].Load().Release()
	}
	for _, p := range j.client.MIDIOutputs() {
		if !slices.Contains(j.feeds, p.Name) { // the user has connected it already
			ports = append(ports, port{name: p.Name, id: p.Name, keyboard: p.Physical && !isThrough(p.Name+p.Alias)})
		}
	}
	return ports, nil
}

func (j *jackSystem) listen(p port, to *Source) (func(), error) {
	for slot := 1; slot < jack.Slots; slot++ {
		if j.sources[slot].Load() != nil {
			continue
		}
		input, err := j.client.AddInput(slot, fmt.Sprintf("keyboard_%d", slot))
		if err == nil {
			err = j.client.Connect(p.name, input, true)
		}
		if err != nil {
			return nil, err
		}
		j.sources[slot].Store(to)
		return func() {
			j.sources[slot].Store(nil)
			if !j.client.Down() {
				_ = j.client.Connect(p.name, input, false)
			}
		}, nil
	}
	return nil, fmt.Errorf("there are %d keyboards already", jack.Slots-1)
}

func (j *jackSystem) offer(to *Source) (name string, err error) {
	j.sources[0].Store(to)
	j.offered, err = j.client.AddInput(0, "midi_in")
	return j.offered, err
}

func (j *jackSystem) close() { j.client.StopListening() }
