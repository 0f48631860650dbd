package configs_test

import (
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

var must = pianotest.Must

func TestSavedPresetOpensWhole(t *testing.T) {
	preset := pianotest.Preset(t, "preset=grand", "room.level=0.3", "keys.F#3.loss=[1,2,3,4]", "keys.Bb0.cents=-3", "tuning.root=c#",
		"samples.path=~/a.sfz", "soundboard.response_db=1", "plugin.controls.tone=0.25", "plugin.state=a\n\"b\"")
	path := filepath.Join(t.TempDir(), "grand.toml")
	preset.File = path
	must(t, preset.Save(path, "two\nlines"))
	again, err := configs.Load(path)
	if must(t, err); !reflect.DeepEqual(preset, again) {
		t.Error("the preset has changed")
	}
}

func TestRootMayBeSpelledWithAFlat(t *testing.T) {
	for given, want := range map[string]string{"Eb": "D#", "bb": "A#", "b": "B", "Cb": "B"} {
		if got := pianotest.Preset(t, "tuning.root="+given).Piano.Tuning.Root; got != want {
			t.Errorf("%s is %s, want %s", given, got, want)
		}
	}
}

func TestPresetAsPeopleSaveItReadsLikeACleanOne(t *testing.T) {
	const clean = "# Flügel\nformat = 1\n[room]\nlevel = 0.25\n"
	crlf := strings.ReplaceAll(clean, "\n", "\r\n")
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(crlf)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(clean)
	for i, data := range []string{clean, "\uFEFF" + crlf, little, big, strings.ReplaceAll(clean, "\n", "\r"), strings.Replace(clean, "ü", "\xFC", 1)} {
		if p, err := configs.Load(pianotest.Write(t, t.TempDir(), "p.toml", data)); err != nil || p.Engine.Room.Level != 0.25 {
			t.Errorf("form %d: %v", i, err)
		}
	}
}

func TestBadPresetsNameTheLineAndTheCause(t *testing.T) {
	for source, want := range map[string]string{
		"[room]\n\nlewel = 0":                        `line 3: there is no parameter "room.lewel"; did you mean "room.level"?`,
		"room = { level = 2 }":                       "line 1: room.level: 2 is out of range; choose from 0 to 1",
		"\n[keys.H4]\ncents = 1":                     `line 3: keys.H4.cents: there is no key "H4"`,
		"keys.C4.loss = [1, 2]":                      "2 items where 4 are needed",
		"[resonance]\nmodel = 'reverb'":              "choose from: bank",
		"samples.controls = [31, 127]":               "a list of lists",
		"samples.controls = [[31, 400]]":             "from 0 to 127",
		"pedal.up = 1.5":                             "not a whole number",
		"room.level = nan":                           "out of range",
		"format = 4":                                 "a newer Aliquot",
		"base = 'p.toml'":                            "in a loop",
		"\nbase = 'steinway'":                        `line 2: there is no preset "steinway"`,
		"\n\nroom.level = ":                          "line 3: this is not TOML",
		"pedal.part_from = 100":                      "must be below pedal.full_from",
		"a = " + strings.Repeat("[", 100000):         "nests more than 8 deep",
		"# " + strings.Repeat("x", 4<<20):            "limit of 4 MB",
		"MThd\x00\x00\x00\x06\x00\x01\x00\x02\x01xx": "not a text file",
	} {
		if _, err := configs.Load(pianotest.Write(t, t.TempDir(), "p.toml", source)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", source, err, want)
		}
	}
}

func TestEveryParameterIsDescribedAndTakesItsOwnValue(t *testing.T) {
	preset := pianotest.Preset(t)
	for _, p := range configs.Params() {
		name := strings.Replace(p.Name, "*", "A0", 1)
		value, err := preset.Get(name)
		must(t, err)
		if must(t, preset.Set(name, value)); p.Help == "" || p.Kind == "" || p.Group == "" {
			t.Errorf("%+v lacks something", p)
		}
	}
}

func TestBrokenKeyboardMapsNameTheCause(t *testing.T) {
	for source, want := range map[string]string{
		"12\n0\n127\n60\n":                     "ends before the reference note",
		"12\n0\n127\n60\n69\n440,0\n12\n":      "line 6: the reference frequency",
		"2\n0\n127\n60\n61\n440\n12\n0\nx\n":   "reference note, 61, is one that it leaves out",
		"2\n0\n127\n60\n60\n440\n12\n0\n3/2\n": "line 9",
		"99999\n0\n127\n60\n60\n440\n12\n":     "from 0 to 1024",
		"0\n100\n20\n60\n60\n440\n0\n":         "above its last",
	} {
		err := pianotest.Preset(t).Set("tuning.kbm", pianotest.Write(t, t.TempDir(), "map.kbm", source))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNewPresetsTakeNothingFromThePlayer(t *testing.T) {
	pianotest.Home(t)
	numbers := func() (names []string) {
		for _, number := range []int{0, 1, 2, 3, 4, 5, 6, 127} {
			name, _ := configs.Program(number)
			names = append(names, name)
		}
		return names
	}
	pianotest.Write(t, folders.Settings(), "presets/zither.toml", "")
	if got := strings.Join(numbers(), " "); got != "grand mellow bright upright plain zither  concert" || !configs.Reserved("Concert") {
		t.Error(got)
	}
	pianotest.Write(t, folders.Settings(), "presets/concert.toml", "format = 1\n[room]\nlevel = 0.5")
	theirs, err := configs.Load("concert")
	pianotest.Must(t, err)
	ours, err := configs.LoadBuiltIn("concert")
	pianotest.Must(t, err)
	if theirs.Voice != "waveguide" || theirs.Engine.Room.Level != 0.5 || ours.Voice != "modal" || configs.Reserved("concert") || numbers()[6] != "zither" {
		t.Errorf("theirs is %s and ours %s, with the numbers %v", theirs.Voice, ours.Voice, numbers())
	}
}

func TestBrokenModesNameTheKeyAndRow(t *testing.T) {
	for body, want := range map[string]string{
		"partials = [[1, 2, 0, 0, 5, 1, 0, 1, 0]]":                                     "keys.C4.velocities",
		"velocities = [80, 40]\npartials = [[1, 2, 0, 0, 0, 5, 1, 0, 1, 0]]":           "rising order",
		"velocities = [80]\npartials = [[1, 2, 0, 0, 5, 1, 0, 1]]":                     "keys.C4.partials: row 1",
		"velocities = [80]\npartials = [[1, 2, 0, 0, -5, 1, 0, 1, 0]]":                 "decays at -5",
		"velocities = [80]\npartials = [1, 2]":                                         "list of lists",
		"velocities = [80]\npartials = [[1, 2, 0, 0, 5, 1, 0, 1, 0]]\nnoise = [[100]]": "noise: row 1",
	} {
		_, err := configs.Load(pianotest.Write(t, t.TempDir(), "p.toml", "base = 'plain'\n[keys.C4]\n"+body))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
