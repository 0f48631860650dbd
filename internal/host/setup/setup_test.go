package setup

import (
	"reflect"
	"testing"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func edit(t *testing.T, s Setup, settings ...string) Setup {
	t.Helper()
	next, err := s.Edit(settings...)
	pianotest.Must(t, err)
	return next
}

func TestNoLibraryOrPluginGivesThePresetBack(t *testing.T) {
	for _, preset := range []string{"concert", "grand"} {
		for voice, source := range map[string]string{"sample": "samples.path", "lv2": "plugin.uri"} {
			first := New(pianotest.Preset(t, "preset="+preset), Player{})
			back := edit(t, edit(t, first, source+"=other", "voice="+voice), source+"=")
			if !reflect.DeepEqual(back, first) {
				t.Errorf("%s came back from %s changed, with the %s voice", preset, voice, back.Piano.Voice)
			}
		}
	}
}

func TestACopyIsUntouchedByLaterChanges(t *testing.T) {
	build := func() Setup {
		player := Player{Settings: []string{"room.level=0.2", "output.width=1"}, Controllers: map[string]string{"74": "room.level"}}
		return New(pianotest.Preset(t, "plugin.controls.level=1", "keys.C4.cents=1"), player)
	}
	kept := build()
	next := edit(t, kept, "room.level=0.9", "plugin.controls.level=2", "keys.C4.cents=5").Bind("75", "room.level")
	next, err := next.Choose(pianotest.Preset(t, "preset=upright", "output.width=2"))
	pianotest.Must(t, err)
	if next.Piano.Engine.Output.Width != 1 || len(next.Player.Controllers) != 1 || next.Player.Controllers["75"] == "" {
		t.Errorf("the player's settings became %+v", next.Player)
	}
	if !reflect.DeepEqual(kept, build()) {
		t.Error("the copy has changed")
	}
}
