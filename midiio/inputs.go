package midiio

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/aliquot-piano/aliquot/internal/files/text"
)

// PortName is the name under which other programs find Aliquot.
const PortName = "Aliquot"

// ErrUnavailable marks the error of a MIDI system that this machine or build lacks.
var ErrUnavailable = errors.New("no MIDI input")

const (
	// Ports are looked for each scanTime, and a keyboard that sends active sensing is looked at each tick.
	scanTime, tick = 250 * time.Millisecond, 20 * time.Millisecond
)

// port is a MIDI input that can be opened.
type port struct {
	name string
	id   string // changes when the port is plugged in again
	// keyboard is false for a port that repeats others, or is a program's.
	keyboard bool
}

// system is one way of reaching MIDI ports.
type system interface {
	ports() ([]port, error)
	listen(p port, to *Source) (stop func(), err error)
	// offer opens the port to which other programs connect, and returns its name.
	offer(to *Source) (string, error)
	close()
}

type connection struct {
	name   string
	source *Source
	stop   func()
}

// Inputs listens to keyboards as they come and go, and offers a virtual port.
type Inputs struct {
	queue  *Queue
	wanted string
	notify func(string)
	open   func() (system, error)

	lock      sync.Mutex
	system    system // nil while it is down
	virtual   connection
	connected map[string]connection
	refused   map[string]bool

	quit chan struct{}
	done sync.WaitGroup
}

// Listen feeds a queue until Close. The choice is empty for every keyboard, "jack" for JACK's
// keyboards, or part of a port's name. Notify is told when ports come and go.
func Listen(queue *Queue, choice string, notify func(string)) (*Inputs, error) {
	if strings.EqualFold(choice, "jack") {
		return listen(queue, jackOpener(), "", notify)
	}
	return listen(queue, openNative, choice, notify)
}

func listen(queue *Queue, open func() (system, error), wanted string, notify func(string)) (*Inputs, error) {
	in := &Inputs{
		queue: queue, wanted: wanted, notify: notify, open: open,
		connected: map[string]connection{}, refused: map[string]bool{}, quit: make(chan struct{}),
	}
	if err := in.start(); err != nil {
		return nil, err
	}
	ports, _ := in.system.ports()
	if wanted != "" && !slices.ContainsFunc(ports, in.wants) {
		in.stop()
		return nil, fmt.Errorf("there is no MIDI port %q; choose from: %s", wanted, text.List(append(namesOf(ports), "jack", "none")))
	}
	in.scan()
	in.done.Go(in.watch)
	return in, nil
}

func namesOf(ports []port) (names []string) {
	for _, p := range ports {
		names = append(names, p.name)
	}
	return names
}

// Ports lists the inputs of the machine's own MIDI system.
func Ports() ([]string, error) {
	s, err := openNative()
	if err != nil {
		return nil, err
	}
	defer s.close()
	ports, err := s.ports()
	return namesOf(ports), err
}

func (in *Inputs) wants(p port) bool {
	if in.wanted == "" {
		return p.keyboard
	}
	return strings.Contains(strings.ToLower(p.name), strings.ToLower(in.wanted))
}

func (in *Inputs) start() (err error) {
	s, err := in.open()
	if err != nil {
		return err
	}
	in.system, in.virtual = s, connection{source: in.queue.NewSource()}
	in.virtual.name, err = s.offer(in.virtual.source)
	if err != nil {
		in.notify(err.Error())
	}
	return nil
}

func (in *Inputs) stop() {
	for id := range in.connected {
		in.disconnect(id)
	}
	in.system.close()
	in.virtual.source.Release()
	in.system = nil
	in.virtual.name = ""
}

func (in *Inputs) disconnect(id string) {
	c := in.connected[id]
	c.stop()
	c.source.Release()
	delete(in.connected, id)
}

func (in *Inputs) watch() {
	for wait, scanned := scanTime, Now(); ; {
		select {
		case <-in.quit:
			return
		case <-time.After(wait):
		}
		in.lock.Lock()
		sensing := in.virtual.source.expire(Now())
		for _, c := range in.connected {
			sensing = c.source.expire(Now()) || sensing
		}
		if Now()-scanned >= scanTime {
			scanned = Now()
			in.scan()
		}
		in.lock.Unlock()
		wait = scanTime
		if sensing {
			wait = tick
		}
	}
}

// scan brings the connections into line with the ports that there are.
func (in *Inputs) scan() {
	if in.system == nil {
		if in.start() != nil {
			return
		}
		in.notify("MIDI input is back")
	}
	ports, err := in.system.ports()
	if err != nil {
		in.stop()
		in.notify(fmt.Sprintf("MIDI input is lost (%v); waiting for it to come back", err))
		return
	}
	for id, c := range in.connected {
		if !slices.ContainsFunc(ports, func(p port) bool { return p.id == id }) {
			in.disconnect(id)
			in.notify("MIDI port gone: " + c.name)
		}
	}
	maps.DeleteFunc(in.refused, func(id string, _ bool) bool {
		return !slices.ContainsFunc(ports, func(p port) bool { return p.id == id })
	})
	for _, p := range ports {
		_, known := in.connected[p.id]
		if known || !in.wants(p) {
			continue
		}
		c := connection{name: p.name, source: in.queue.NewSource()}
		c.stop, err = in.system.listen(p, c.source)
		if err == nil {
			in.connected[p.id] = c
			in.notify("listening to MIDI port " + p.name)
		} else if !in.refused[p.id] {
			in.refused[p.id] = true
			in.notify(fmt.Sprintf("cannot open MIDI port %s: %v", p.name, err))
		}
	}
}

// Connected lists the virtual port and the ports that are listened to.
func (in *Inputs) Connected() (names []string) {
	in.lock.Lock()
	defer in.lock.Unlock()
	if in.virtual.name != "" {
		names = append(names, in.virtual.name)
	}
	for _, id := range slices.Sorted(maps.Keys(in.connected)) {
		names = append(names, in.connected[id].name)
	}
	return names
}

// Close stops listening, and lets go of whatever the ports held.
func (in *Inputs) Close() {
	close(in.quit)
	in.done.Wait()
	in.lock.Lock()
	defer in.lock.Unlock()
	if in.system != nil {
		in.stop()
	}
}
