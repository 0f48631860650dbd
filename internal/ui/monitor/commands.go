package monitor

import (
	"fmt"
	"math"
	"slices"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/dsp"
)

const volumeName = "output.gain_db"

// directions says which way a key moves through a list.
var directions = map[string]int{"left": -1, "right": 1, "up": -1, "down": 1, "pgup": -10, "pgdown": 10}

func (s *screen) press(key tea.KeyPressMsg) tea.Cmd {
	name := key.String()
	if s.chooser != nil && slices.Contains([]string{"up", "down", "pgup", "pgdown", "left", "right", "enter", "esc"}, name) {
		return s.choose(name)
	}
	piano := s.session.Piano
	switch name {
	case "q", "ctrl+c":
		return tea.Quit
	case "enter":
		s.chooser = newChooser(s.setup.Preset)
	case "left", "right":
		return s.change(func() error { return piano.Load(step(configs.Names(), piano.Preset().Name, directions[name])) })
	case "up", "down":
		return s.change(func() error { return s.turnUp(-float64(directions[name])) })
	case "tab":
		return s.change(func() error { return piano.Set("voice=" + step(piano.Voices(), piano.Preset().Voice, 1)) })
	case "ctrl+z":
		return s.change(piano.Undo)
	case "ctrl+y":
		return s.change(piano.Redo)
	case "esc", "backspace":
		s.keyboard.letGo()
		s.session.StopAllSound()
	default:
		if !key.IsRepeat {
			s.keyboard.press(name, time.Now())
		}
	}
	return nil
}

// choose takes a key that is meant for the list of presets.
func (s *screen) choose(key string) tea.Cmd {
	s.chooser.move(directions[key])
	name := s.chooser.chosen()
	if key == "enter" || key == "esc" {
		s.chooser = nil
	}
	if key != "enter" {
		return nil
	}
	return s.change(func() error { return s.session.Piano.Load(name) })
}

// change makes a change to the piano while the screen goes on. It waits for the one before, so that quick keys keep their order.
func (s *screen) change(do func() error) tea.Cmd {
	before := s.lastChange
	finished := make(chan struct{})
	s.lastChange = finished
	return func() tea.Msg {
		defer close(finished)
		if before != nil {
			<-before
		}
		return outcome{do()}
	}
}

func step(names []string, now string, by int) string {
	return names[(max(slices.Index(names, now), 0)+by+len(names))%len(names)]
}

// turnUp moves the volume by some dB, to a whole number within its range.
func (s *screen) turnUp(byDB float64) error {
	param, err := configs.Describe(volumeName)
	if err != nil {
		return err
	}
	gainDB := math.Round(s.session.Piano.Preset().Engine.Output.GainDB + byDB)
	return s.session.Piano.Set(fmt.Sprint(volumeName, "=", dsp.Clamp(gainDB, param.Min, param.Max)+0))
}
