//go:build cgo && (linux || darwin)

package lilv

// #include "host.h"
import "C"

import (
	"errors"
	"os"

	"github.com/aliquot-piano/aliquot/internal/native/bridge"
)

const role = "lv2"

var errStart = errors.New("it would not start")

// question has one field set.
type question struct {
	List, State bool
	Open        *Options
	Start       []float32 // the controls' values
}

type answer struct {
	Failure  string
	Missing  bool // lilv is
	Plugins  []listed
	Controls []Control
	Presets  []string
	State    string
}

// listed is a Plugin with all of its fields in its JSON.
type listed struct {
	URI, Name  string
	Instrument bool
}

// Any program that can host a plug-in can so be its child, before its main has run.
func init() {
	if !bridge.IsChild(role) {
		return
	}
	C.host_expect_crashes()
	var s server
	bridge.Serve(func(q question) answer {
		a, err := s.answer(q)
		if err != nil {
			a.Failure, a.Missing = err.Error(), errors.Is(err, ErrMissing)
		}
		return a
	})
	if s.plugin != nil {
		C.host_free(s.plugin.host)
	}
	os.Exit(0)
}

type server struct{ plugin *hosted }

func (s *server) answer(q question) (a answer, err error) {
	switch {
	case q.List:
		a.Plugins, err = list()
	case q.Open != nil:
		s.plugin, err = open(q.Open)
		if err == nil {
			a.Controls, a.Presets = s.plugin.controls, s.plugin.presetNames()
		}
	case q.State:
		a.State = s.plugin.state()
	default:
		var end *bridge.End
		end, err = bridge.Join(bridge.ChildHandles)
		if err == nil {
			err = s.plugin.start(q.Start, end)
		}
	}
	return a, err
}
