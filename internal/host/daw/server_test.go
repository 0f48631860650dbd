//go:build cgo

package daw

import (
	"io"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/live"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// serve starts a server from a state, with no shell.
func serve(t *testing.T, source string) *server {
	s := &server{pipe: pipe{out: io.Discard}}
	first, err := s.restore(source, "")
	must(t, err)
	s.session, err = live.StartHosted(live.Options{Setup: first, Settings: &prefs.Settings{}, Notify: s.notify}, audio.Info{Rate: 48000, Buffer: 480, Offline: true})
	must(t, err)
	t.Cleanup(func() { must(t, s.session.Close()) })
	return s
}

func TestAKnobsVolumeHoldsOverPresetsAndReopening(t *testing.T) {
	pianotest.Home(t)
	s := serve(t, "")
	turned := valuesOf(new(s.session.Piano.Preset())) // An LV2 host sends every knob.
	turned[0] = -34
	s.turn(turned)
	s.load("pop")
	source, err := s.state.write(s.session.Piano.Snapshot(), s.host, s.session.Piano.Setup().Player.Own)
	must(t, err)
	s = serve(t, source)
	s.load("felt")
	now := s.session.Piano.Setup()
	if now.Piano.Name != "felt" || now.Piano.Engine.Output.GainDB != -34 || len(now.Player.Own) != 1 {
		t.Errorf("%s plays at %g dB, with %v", now.Piano.Name, now.Piano.Engine.Output.GainDB, now.Player.Own)
	}
}
