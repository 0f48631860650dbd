//go:build cgo

package daw

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"
	"sync"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/live"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/internal/host/setup"
	"github.com/aliquot-piano/aliquot/internal/native/bridge"
)

// The shell hears of changes every reportTime, and of a state that keeps changing every reportsPerState of those.
const reportTime, reportsPerState = 50 * time.Millisecond, 20

type server struct {
	pipe    pipe
	session *live.Hosted
	worker  worker

	lock  sync.Mutex
	state state
	// known is what the shell holds, and host what the DAW last set. They differ after a change on our side that
	// an LV2 host never heard of, so its stale value is passed over once where mayBeStale.
	known, host values
	mayBeStale  [len(knobs)]bool
	name        string
}

// Run plays until the shell's pipe ends. Handles are those of the bridge. OpenPanel shows the session's panel and returns its address.
func Run(handles string, in io.Reader, out io.Writer, openPanel func(*live.Session) (string, error)) (err error) {
	s := &server{pipe: pipe{in: bufio.NewReader(in), out: out}}
	if err := s.start(handles); err != nil {
		s.notify(err.Error())
		return err
	}
	go s.report()
	for {
		kind, words, err := s.pipe.receive()
		if err != nil {
			return nil
		}
		switch kind {
		case "preset":
			go s.load(words)
		case "panel":
			link, err := openPanel(s.session.Session)
			s.pipe.send("link", link)
			if err != nil {
				s.notify(err.Error())
			}
		}
	}
}

func (s *server) notify(line string) { s.pipe.send("message", text.Safe(line)) }

func (s *server) start(handles string) error {
	end, err := bridge.Join(handles)
	if err != nil {
		return err
	}
	heard := map[string]string{}
	for heard["start"] == "" {
		kind, words, err := s.pipe.receive()
		if err != nil {
			return fmt.Errorf("the plug-in did not say how to start: %w", err)
		}
		heard[kind] = words
	}
	var rate, buffer int
	var offline bool
	if _, err := fmt.Sscan(heard["start"], &rate, &buffer, &offline); err != nil {
		return fmt.Errorf("the plug-in did not say how to start: %w", err)
	}
	first, err := s.restore(heard["state"], heard["set"])
	if err != nil {
		return err
	}
	s.worker.init(s, end, rate, buffer, offline)
	// The player's settings stay out, so that a project sounds the same on any machine.
	preset := &first.Piano
	options := live.Options{Setup: first, Settings: &prefs.Settings{PedalDown: 127}, Notify: s.notify}
	s.session, err = live.StartHosted(options, s.worker.format)
	if err != nil && (preset.Voice == "sample" || preset.Voice == "lv2") {
		s.notify(fmt.Sprintf("%v; the modelled piano plays in its place", err))
		s.state.replaceVoice(preset)
		s.session, err = live.StartHosted(options, s.worker.format)
	}
	if err != nil {
		return err
	}
	s.reportKnobs()
	s.reportState()
	s.worker.begin()
	s.pipe.send("ready", "")
	return nil
}

// restore takes a state, and the knobs that the host has set since, each as its place and the bits of its value.
func (s *server) restore(source, set string) (*setup.Setup, error) {
	preset, err := s.state.read(source, s.notify)
	if err != nil {
		return nil, err
	}
	first := setupOf(preset, source)
	s.host = valuesOf(preset)
	saved, count := parseValues(comment(source, hostComment))
	for i := range count {
		s.host[i] = saved[i]
		s.mayBeStale[i] = true
	}
	for line := range strings.Lines(set) {
		var i int
		var bits uint32
		if _, err := fmt.Sscan(line, &i, &bits); err != nil || i < 0 || i >= len(knobs) {
			continue
		}
		value := math.Float32frombits(bits)
		if isKnown(value) && s.acceptHostValue(i, value) && differs(&first.Piano, i, value) {
			if turned, err := first.Edit(setting(i, value)); err == nil {
				first = turned
			}
		}
	}
	for i := range s.known {
		s.known[i] = unknown
	}
	return &first, nil
}

// acceptHostValue takes a value from the host, and says whether it is news.
func (s *server) acceptHostValue(i int, value float32) bool {
	stale := s.mayBeStale[i] && value == s.host[i]
	s.known[i] = value
	s.host[i] = value
	s.mayBeStale[i] = false
	return !stale
}

// turn sets those knobs whose values are numbers.
func (s *server) turn(to values) {
	s.lock.Lock()
	defer s.lock.Unlock()
	var settings []string
	before := s.session.Piano.Preset()
	for i, value := range to {
		if isKnown(value) && s.acceptHostValue(i, value) && differs(&before, i, value) {
			settings = append(settings, setting(i, value))
		}
	}
	if err := s.session.Piano.Set(settings...); err != nil {
		s.notify(err.Error())
	}
	preset := s.session.Piano.Preset()
	for i, value := range valuesOf(&preset) {
		if isKnown(to[i]) && max(value-to[i], to[i]-value) < sameKnob { // The parameter took the value, so the shell need not be told.
			s.known[i] = value
		}
	}
}

func (s *server) load(name string) {
	if err := s.session.Piano.Load(name); err != nil {
		s.notify(err.Error())
		return
	}
	s.lock.Lock()
	s.state.forget(s.session.Piano.Preset().Name)
	s.lock.Unlock()
	s.reportState()
}

// report tells the shell of whatever changes, by whoever's doing.
func (s *server) report() {
	for seen, waited := s.session.Edition(), 0; ; time.Sleep(reportTime) {
		s.worker.latency.Store(int32(s.session.Piano.Latency()))
		edition := s.session.Edition()
		if edition != seen {
			s.reportKnobs()
			waited++
		}
		if waited > 0 && (edition == seen || waited >= reportsPerState) {
			s.reportState()
			waited = 0
		}
		seen = edition
	}
}

func (s *server) reportKnobs() {
	s.lock.Lock()
	defer s.lock.Unlock()
	preset := s.session.Piano.Preset()
	s.worker.followVoice(preset.Voice)
	for i, value := range valuesOf(&preset) {
		if value != s.known[i] {
			s.known[i] = value
			s.pipe.send("value", fmt.Sprintf("%d %d", i, math.Float32bits(value)))
		}
	}
	if preset.Name != s.name {
		s.name = preset.Name
		s.pipe.send("presets", text.Safe(preset.Name)+"\n"+strings.Join(configs.Names(), "\n"))
	}
}

func (s *server) reportState() {
	s.lock.Lock()
	defer s.lock.Unlock()
	if source, err := s.state.write(s.session.Piano.Snapshot(), s.host, s.session.Piano.Setup().Player.Own); err != nil {
		s.notify("the piano cannot be saved as it is: " + err.Error())
	} else {
		s.pipe.send("state", source)
	}
}
