package state

import (
	"cmp"
	"os"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/internal/host/setup"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

var must = pianotest.Must

// run is one run of the program.
type run struct {
	t       *testing.T
	setup   setup.Setup
	history setup.History
	keeper  *Keeper
	told    string
}

type flags struct {
	preset string
	set    []string
	fresh  bool
}

func begin(t *testing.T, settings prefs.Settings, f flags) *run {
	t.Helper()
	r := &run{t: t}
	var err error
	r.setup, r.history, r.keeper, err = Resume(Request{
		Settings: &settings, Player: setup.Player{Settings: settings.Set, Flags: f.set}, OtherPiano: f.preset != "", Fresh: f.fresh,
		Notify: func(line string) { r.told += line },
		Usual: func(player setup.Player) (setup.Setup, error) {
			return setup.Start(pianotest.Preset(t, "preset="+cmp.Or(f.preset, settings.Preset, "plain")), player)
		},
	})
	must(t, err)
	return r
}

func plainRun(t *testing.T) *run { return begin(t, prefs.Settings{}, flags{}) }

func (r *run) set(settings ...string) *run {
	var err error
	r.setup, err = r.setup.Edit(settings...)
	must(r.t, err)
	must(r.t, r.keeper.Write(&r.setup, r.history))
	return r
}

func (r *run) has(preset string, settings ...string) *run {
	r.t.Helper()
	if r.setup.Piano.Name != preset {
		r.t.Errorf("%s plays, and not %s", r.setup.Piano.Name, preset)
	}
	for _, setting := range settings {
		name, want, _ := strings.Cut(setting, "=")
		got, _ := r.setup.Piano.Get(name)
		if got != want {
			r.t.Errorf("%s is %s, and not %s", name, got, want)
		}
	}
	return r
}

func (r *run) says(words string) *run {
	r.t.Helper()
	if !strings.Contains(r.told, words) {
		r.t.Errorf("it says %q, and not %q", r.told, words)
	}
	return r
}

func TestFlagsWinAndAreNotRemembered(t *testing.T) {
	pianotest.Home(t)
	plainRun(t).set("room.level=0.2", "output.gain_db=-34")
	given := []string{"room.level=0.9", "output.gain_db=-1", "regulation=recital"}
	begin(t, prefs.Settings{}, flags{set: given}).has("plain", given...).set("room.seconds=2")
	plainRun(t).has("plain", "room.level=0.2", "output.gain_db=-34", "regulation=original", "damper.strength=1", "room.seconds=2")

	begin(t, prefs.Settings{}, flags{preset: "mellow"}).has("mellow", "output.gain_db=-34").set("touch.curve=2")
	plainRun(t).has("plain", "room.level=0.2", "touch.curve=2")
	begin(t, prefs.Settings{}, flags{preset: "mellow"}).set("room.level=0.4")
	last, _ := plainRun(t).has("mellow", "room.level=0.4").history.Next(true)
	if last.Setup.Record().Preset != "plain" {
		t.Error("undo would not bring the earlier piano back")
	}
}

func TestAFreshStartForgetsOnlyOnceSomethingChanges(t *testing.T) {
	pianotest.Home(t)
	plainRun(t).set("room.level=0.2", "output.gain_db=-34")
	fresh := begin(t, prefs.Settings{}, flags{fresh: true}).has("plain", "room.level=0.12", "output.gain_db=0")
	plainRun(t).has("plain", "output.gain_db=-34")
	fresh.set("touch.curve=2")
	plainRun(t).has("plain", "room.level=0.12", "output.gain_db=0", "touch.curve=2")
}

func TestTheLaterOfTheSettingsFileAndAChangeWins(t *testing.T) {
	pianotest.Home(t)
	settings := prefs.Settings{Set: []string{"touch.curve=0.8", "room.level=0.3"}}
	begin(t, settings, flags{}).has("plain", settings.Set...).set("touch.curve=2", "room.level=0.12", "output.width=0.5")
	begin(t, settings, flags{}).has("plain", "touch.curve=2", "room.level=0.12")
	settings.Set = []string{"touch.curve=0.7", "room.level=0.4"}
	begin(t, settings, flags{}).has("plain", settings.Set...).set("room.seconds=2")
	begin(t, settings, flags{}).has("plain", settings.Set...)
	settings.Preset = "mellow"
	begin(t, settings, flags{preset: "bright"}).set("output.gain_db=-3")
	begin(t, settings, flags{}).has("mellow", "output.width=0.5", "output.gain_db=-3")
}

func TestTwoProgramsKeepEachOthersChanges(t *testing.T) {
	pianotest.Home(t)
	first, second := plainRun(t), plainRun(t)
	first.set("room.level=0.5", "touch.curve=2")
	second.set("output.gain_db=-6")
	first.set("output.width=0.5")
	plainRun(t).has("plain", "room.level=0.5", "touch.curve=2", "output.gain_db=-6", "output.width=0.5")
}

func TestEveryKindOfEditComesBack(t *testing.T) {
	pianotest.Home(t)
	scale := pianotest.Write(t, t.TempDir(), "a.scl", "x\n1\n100.0\n")
	left := plainRun(t).set("voicing.knock_db=3", "regulation=recital", "damper.strength=1", "tuning.scala="+scale, "keys.C#4.shape_db=2",
		"plugin.uri=urn:a", "plugin.controls.level=2", "midi.bend=false", "samples.controls=[[74, 100]]")
	if !setup.Same(&left.setup, &plainRun(t).setup) {
		t.Errorf("it came back changed from %v", left.setup.Record())
	}
	must(t, os.Remove(scale))
	plainRun(t).says("a.scl").has("plain", "tuning.scala=", "regulation=recital")
}

func TestAPresetThatHasGoneLeavesThePlayersSettings(t *testing.T) {
	pianotest.Home(t)
	file := pianotest.Write(t, folders.Settings(), "presets/mine.toml", "base = 'plain'")
	begin(t, prefs.Settings{}, flags{preset: "mine"}).set("room.level=0.5", "output.gain_db=-34")
	plainRun(t).has("mine", "room.level=0.5")
	must(t, os.Remove(file))
	plainRun(t).says("mine, which you played last").has("plain", "output.gain_db=-34").set("touch.curve=2")
	told := plainRun(t).has("plain", "output.gain_db=-34").told
	if told != "" {
		t.Errorf("it still says %q", told)
	}
}

func TestADamagedStateIsSetAsideAndANewerOneLeftAlone(t *testing.T) {
	for _, source := range []string{"", "\x00\x00", `{"format": 1, "setup": {"preset": "pl`, "[]", `{"format": 1, "setup": {"own": ["touch.curve=99"]}}`} {
		pianotest.Home(t)
		pianotest.Write(t, folders.Settings(), "state.json", source)
		plainRun(t).says("set aside").set("room.level=0.5")
		plainRun(t).has("plain", "room.level=0.5")
		kept, err := os.ReadFile(File() + ".damaged")
		if err != nil || string(kept) != source {
			t.Errorf("%q was kept as %q: %v", source, kept, err)
		}
	}
	pianotest.Write(t, folders.Settings(), "state.json", `{"format": 2, "setup": 1}`)
	if plainRun(t).says("newer Aliquot").keeper != nil {
		t.Error("a newer state would be replaced")
	}
}

func TestTheFirstFormatOpens(t *testing.T) {
	pianotest.Home(t)
	pianotest.Write(t, folders.Settings(), "state.json", `{"format": 1, "setup": {"preset": "plain", "edits": ["room.level=0.5"], "own": ["touch.curve=2"]},
		"on_b": true, "other": {"preset": "grand"}, "seen": {}, "undo": [{"words": "choose plain", "setup": {"preset": "mellow"}}]}`)
	h := plainRun(t).has("plain", "room.level=0.5", "touch.curve=2").history
	if h.Comparison.Slot() != "B" || h.Comparison.Other.Record().Preset != "grand" || h.Undo[0].Setup.Record().Preset != "mellow" {
		t.Errorf("the history is %+v", h)
	}
}
