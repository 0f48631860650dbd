package daw

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

var must = pianotest.Must

func reopen(t *testing.T, source string) (s *state, p *configs.Preset, told string) {
	s = &state{}
	p, err := s.read(source, func(line string) { told += line + "\n" })
	must(t, err)
	return s, p, told
}

func saved(t *testing.T, s *state, p *configs.Preset) string {
	source, err := s.write(*p, valuesOf(p), nil)
	must(t, err)
	return source
}

func TestStateIsAShortPresetFileThatComesBackWhole(t *testing.T) {
	for _, name := range configs.BuiltIn() {
		s, _, _ := reopen(t, "")
		p := pianotest.Preset(t, "preset="+name, "room.level=0.3", "keys.C#4.cents=-7")
		source := saved(t, s, p)
		pianotest.Within(t, name+": bytes", float64(len(source)), 50, 500)
		_, back, told := reopen(t, source)
		file, err := configs.Load(pianotest.Write(t, t.TempDir(), name+".toml", source))
		must(t, err)
		if file.File = ""; told != "" || !reflect.DeepEqual(back, p) || !reflect.DeepEqual(file, p) {
			t.Errorf("%s came back changed, with %q, from:\n%s", name, told, source)
		}
	}
}

func TestStoredStateOpens(t *testing.T) {
	source, err := os.ReadFile("testdata/state-2.toml")
	must(t, err)
	_, p, told := reopen(t, string(source))
	if told != "" || p.Name != "My Grand" || p.Voice != "modal" || p.Engine.Room.Level != 0.3 || p.Piano.Tuning.PitchHz != 442 {
		t.Errorf("%q, and the preset %s", told, p.Name)
	}
}

func TestWhatCannotBePlayedHereIsSavedAgain(t *testing.T) {
	const head = "format = 2\nbase = 'concert'\n"
	for source, want := range map[string]struct{ told, kept string }{
		head + "[tuning]\nscala = '/gone/my.scl'\npitch_hz = 442": {"my.scl", "/gone/my.scl"},
		head + "[room]\nfile = '/gone/church.wav'":                {"church.wav", "/gone/church.wav"},
		"format = 99\nnovelty = 1":                                {"a newer Aliquot", "novelty"},
		"\x00{ not a preset":                                      {"cannot be read", "not a preset"},
	} {
		s, p, told := reopen(t, source)
		if again := saved(t, s, p); !strings.Contains(told, want.told) || !strings.Contains(again, want.kept) {
			t.Errorf("%q: told %q, and saved %q", source, told, again)
		}
		if again := saved(t, s, pianotest.Preset(t, "preset=upright")); strings.Contains(again, want.kept) {
			t.Errorf("%q outlived another preset", want.kept)
		}
	}
	s, p, _ := reopen(t, head+"voice = 'sample'\n[samples]\npath = '/gone/piano.sfz'")
	s.replaceVoice(p)
	if _, back, _ := reopen(t, saved(t, s, p)); p.Voice != "modal" || back.Voice != "sample" || !strings.HasSuffix(back.Samples.Path, "piano.sfz") {
		t.Errorf("%s played, and %s was saved with %q", p.Voice, back.Voice, back.Samples.Path)
	}
}

func TestKnobsKeepTheirPlaces(t *testing.T) {
	const released = "output.gain_db touch.curve voicing.hardness voicing.unison resonance.level_db room.level room.seconds output.width " +
		"tuning.pitch_hz pedal.noise_db damper.noise_db damper.strength"
	for i, name := range strings.Fields(released) {
		if knobs[i].name != name {
			t.Errorf("knob %d is %s, and DAWs know it as %s", i, knobs[i].name, name)
		}
		for _, value := range []float32{-1e9, 1e9} {
			must(t, pianotest.Preset(t).Apply(setting(i, value)))
		}
	}
}
