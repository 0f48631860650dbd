package midiio

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

// rack is a MIDI system whose ports a test plugs in.
type rack struct {
	sync.Mutex
	plugged []port
	sources map[string]*Source
}

func (r *rack) plug(names ...string) {
	r.Lock()
	defer r.Unlock()
	r.plugged = nil
	for _, p := range nativePorts("linux", names) {
		if p.name != "" {
			r.plugged = append(r.plugged, p)
		}
	}
}

func (r *rack) ports() ([]port, error) {
	r.Lock()
	defer r.Unlock()
	return r.plugged, nil
}

func (r *rack) listen(p port, to *Source) (func(), error) {
	r.sources[p.id] = to
	return func() {}, nil
}

func (r *rack) offer(*Source) (string, error) { return PortName, nil }
func (r *rack) close()                        {}

func drained(q *Queue) []engine.Event {
	return q.Drain(make([]engine.Event, 0, 2*queueSize), Cycle{Frames: 1, Rate: 48000, Start: Now() + time.Second})
}

func TestKeyboardsComeAndGoAndLetGoOfTheirOwnNotes(t *testing.T) {
	r, q := &rack{sources: map[string]*Source{}}, &Queue{}
	r.plug("A 20:0", "B 24:0", "Midi Through:Midi Through Port-0 14:0", "Aliquot:Aliquot 128:0")
	in, err := listen(q, func() (system, error) { return r, nil }, "", func(string) {})
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	await := func(count int) {
		for len(in.Connected()) != count {
			time.Sleep(tick)
		}
	}
	await(3)
	r.sources["A 20:0"].Send(0x90, 60, 90)
	r.sources["A 20:0"].Send(0xB0, midi.Sustain, 127)
	r.sources["B 24:0"].Send(0x90, 64, 90)
	drained(q)
	r.plug("B 24:0")
	await(2)
	if got, want := drained(q), []engine.Event{{Status: 0x80, Data1: 60, Data2: 64}, {Status: 0xB0, Data1: midi.Reset}}; !slices.Equal(got, want) {
		t.Errorf("%v, want %v", got, want)
	}
	r.plug("B 24:0", "A 28:0")
	await(3)
}

func TestOnlyActiveSensingTimesOut(t *testing.T) {
	for _, sensing := range []bool{false, true} {
		q := &Queue{}
		s := q.NewSource()
		if sensing {
			s.Receive([]byte{activeSensing}, Message{})
		}
		s.Receive([]byte{0x90, 60, 90}, Message{})
		s.expire(320 * time.Millisecond)
		before := len(drained(q))
		if s.expire(331 * time.Millisecond); before != 1 || (len(drained(q)) == 1) != sensing {
			t.Errorf("with sensing %v, the note is released at the wrong time", sensing)
		}
	}
}

func TestVirtualPortOnWindowsAsksForALoopbackDriver(t *testing.T) {
	if err := checkVirtual("windows"); !strings.Contains(fmt.Sprint(err), "loopback driver") {
		t.Error(err)
	}
}

func TestFullQueueLosesNoReleaseOrPedal(t *testing.T) {
	q, rng := &Queue{}, rand.New(rand.NewPCG(1, 1))
	for range 3 * queueSize {
		q.Push(Message{Status: 0x90, Data1: byte(rng.IntN(128)), Data2: 90})
		q.Push(Message{Status: 0xB0, Data1: midi.Sustain, Data2: 127})
	}
	for note := range byte(128) {
		q.Push(Message{Status: 0x80, Data1: note})
	}
	q.Push(Message{Status: 0xB0, Data1: midi.Sustain})
	var down [129]bool
	for _, e := range drained(q) {
		if e.Status == 0xB0 {
			down[128] = e.Data2 > 0
		} else {
			down[e.Data1] = e.Status == 0x90
		}
	}
	if slices.Contains(down[:], true) || q.Dropped() == 0 {
		t.Error("something is stuck", down)
	}
}

func TestMessagesSoundOneBufferAfterTheyCame(t *testing.T) {
	q := &Queue{}
	for frame := range 400 {
		q.Push(Message{Status: 0x90, At: time.Second + (time.Duration(frame)*time.Second+time.Second/2)/48000})
	}
	next := 128
	for start := 0; start < 600; start += 128 {
		for _, e := range q.Drain(make([]engine.Event, 0, 200), Cycle{Frames: 128, Rate: 48000, Start: time.Second + time.Duration(start)*time.Second/48000}) {
			if off := start + e.Frame - next; off < 0 || off > 1 {
				t.Fatalf("the message of frame %d sounds at %d", next-128, start+e.Frame)
			}
			next++
		}
	}
	if next != 528 {
		t.Error("only", next-128, "were delivered")
	}
}

func TestSilentKeyIsLetGoByALostSourceAndThroughAFullQueue(t *testing.T) {
	q := &Queue{}
	s := q.NewSource()
	s.Send(0xA0, 48, 127)
	s.Release()
	if !slices.Contains(drained(q), engine.Event{Status: 0xB0, Data1: midi.Reset}) {
		t.Error("the source left its key down")
	}
	for range queueSize {
		q.Push(Message{Status: 0xA0, Data1: 48, Data2: 127})
	}
	q.Push(Message{Status: 0xA0, Data1: 48})
	if !slices.Contains(drained(q), engine.Event{Status: 0xA0, Data1: 48}) {
		t.Error("the queue lost the key's release")
	}
}
