package audio

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/native/jack"
)

// jackAPI is the API of a JACK client that takes sound.
const jackAPI = "JACK Audio Connection Kit"

// strandedChecks go by after a sound card has gone before the sound is sent to another.
const strandedChecks = 8

// routing is how the outputs are connected. It lasts for as long as the same device is asked for.
var routing struct {
	device string
	made   bool // A first connection has been made.
	sides  [2]jack.Route
}

// jackStream is our own JACK client. It keeps going through a change of buffer size.
type jackStream struct {
	client   *jack.Client
	outputs  [2]string
	info     Info
	declared [2]int // It holds the latency last declared, and the buffer size at that time.
	stranded int

	cycle  jack.Cycle // Only the callback uses it.
	bypass int
}

// sinks gives the audio inputs of each client, in the server's order but with sound cards first.
func sinks(c *jack.Client) (names []string, ports map[string][]jack.Port) {
	ports = map[string][]jack.Port{}
	all := c.AudioInputs()
	for _, physical := range []bool{true, false} {
		for _, port := range all {
			name, _, _ := strings.Cut(port.Name, ":")
			if port.Physical == physical {
				ports[name] = append(ports[name], port)
				if !slices.Contains(names, name) {
					names = append(names, name)
				}
			}
		}
	}
	return names, ports
}

func jackDevices() (list []Device) {
	_ = jack.Look(func(c *jack.Client) {
		names, _ := sinks(c)
		for _, name := range names {
			list = append(list, Device{Name: name, API: jackAPI, Rate: c.Rate(), LatencyMS: 1000 * Duration(c.Buffer(), c.Rate()).Seconds()})
		}
	})
	return list
}

// openJACK plays into the client of that name, or with none into the first sound card.
func openJACK(device string, r Request) (Stream, error) {
	client, outputs, err := jack.OpenOutputs()
	if err != nil {
		return nil, err
	}
	if client.PipeWire() && r.Buffer != 0 && r.Buffer != client.Buffer() {
		client.SetBuffer(r.Buffer)
	}
	if routing.device != device {
		routing.device = device
		routing.made = false
		routing.sides = [2]jack.Route{}
	}
	for side := range routing.sides {
		routing.sides[side].Renew()
	}
	s := &jackStream{client: client, outputs: outputs, info: Info{Name: "JACK", Rate: client.Rate(), JACK: true}}
	s.follow()
	return s, nil
}

func (s *jackStream) Info() Info { return s.info }

func (s *jackStream) Start(callback Callback) error {
	s.client.Play(func(cycle jack.Cycle) int {
		s.cycle = cycle
		s.bypass = 0
		callback(cycle.Left, cycle.Right, cycle.Xrun)
		return s.bypass
	})
	s.route()
	s.follow()
	return nil
}

func (s *jackStream) Check() error {
	if s.client.Down() {
		return errors.New("the JACK server has gone")
	}
	rate := s.client.Rate()
	if rate != s.info.Rate {
		return fmt.Errorf("JACK has changed to %d Hz", rate)
	}
	s.route()
	s.follow()
	return nil
}

func (s *jackStream) follow() {
	s.info.Buffer = s.client.Buffer()
	s.info.Latency = Duration(max(s.client.PlaybackLatency(), s.info.Buffer), s.info.Rate)
}

func (s *jackStream) route() {
	left, right := &routing.sides[0], &routing.sides[1]
	peers := slices.Concat(left.Keep(s.client, s.outputs[0]), right.Keep(s.client, s.outputs[1]))
	s.stranded++
	if len(peers) > 0 || !left.Stranded() && !right.Stranded() {
		s.stranded = 0
	}
	if len(peers) == 0 && (!routing.made || s.stranded >= strandedChecks) && s.connect() {
		peers = slices.Concat(left.Keep(s.client, s.outputs[0]), right.Keep(s.client, s.outputs[1]))
	}
	if len(peers) > 0 {
		name, _, _ := strings.Cut(peers[0], ":")
		s.info.Name = "JACK " + name
		routing.made = true
	}
}

// connect sends both sides to a sink that has only one port.
func (s *jackStream) connect() bool {
	names, ports := sinks(s.client)
	to := ports[routing.device]
	if routing.device == "" && len(names) > 0 && ports[names[0]][0].Physical {
		to = ports[names[0]]
	}
	for side := 0; side < len(s.outputs) && len(to) > 0; side++ {
		_ = s.client.Connect(s.outputs[side], to[side%len(to)].Name, true)
	}
	return len(to) > 0
}

// Frame is a buffer ahead, so that JACK's MIDI sounds in the cycle that brings it. It has had its
// buffer's wait already: in the sound card's driver, or in the loop from a DAW to us and back.
func (s *jackStream) Frame() (uint32, bool) { return s.cycle.Start + uint32(len(s.cycle.Left)), true }

func (s *jackStream) Bypassed() int     { return s.cycle.Skipped }
func (s *jackStream) Bypass(frames int) { s.bypass = frames }

func (s *jackStream) Declare(frames int) {
	now := [2]int{frames, s.info.Buffer}
	if now != s.declared {
		s.declared = now
		s.client.Declare(frames)
	}
}

func (s *jackStream) Close() { s.client.CloseOutputs() }
