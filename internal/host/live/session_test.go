package live

import (
	"os"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/meters"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

var must, eventually = pianotest.Must, pianotest.Eventually

func start(t *testing.T) *Session {
	settings, err := prefs.Load()
	must(t, err)
	r, err := Start(Options{Preset: pianotest.Preset(t), Settings: settings, Audio: audio.Request{Device: "null", Buffer: 256}, MIDI: "none", Notify: func(string) {}})
	must(t, err)
	t.Cleanup(func() { must(t, r.Close()) })
	return r
}

func says(t *testing.T, r *Session, words string) {
	t.Helper()
	eventually(t, func() bool { return strings.Contains(strings.Join(r.Overview().Messages, "\n"), words) }, "%q", words)
}

func TestProgramChangeChoosesAPresetAndABrokenOneChangesNothing(t *testing.T) {
	pianotest.Home(t)
	path := pianotest.Write(t, folders.Settings(), "presets/mine.toml", "[room]\nlevel = 0.5\n")
	r := start(t)
	keys := r.NewSource()
	keys.Send(0x90, 40, 100)
	keys.Send(0xC0, 5, 0)
	says(t, r, "preset mine")
	must(t, os.WriteFile(path, []byte("[room]\nlevl = 0.1\n"), 0o644))
	says(t, r, `line 2: there is no parameter "room.levl"; did you mean "room.level"?`)
	if s := r.Status(); r.Piano.Preset().Engine.Room.Level != 0.5 || !s.Piano.Sounding[40-21] {
		t.Error("the old preset and its note did not play on")
	}
	if r.Piano.Set("voice=sample", "samples.path=/none.sfz") == nil || r.Piano.Preset().Voice != "waveguide" {
		t.Error("a missing library was taken")
	}
}

func TestAChosenLibraryOutlastsAProgramChange(t *testing.T) {
	pianotest.Home(t)
	dir := t.TempDir()
	pianotest.Save(t, dir+"/A4.wav", pianotest.New(t).Note(69, 100, 1))
	own := pianotest.Write(t, dir, "own.toml", "samples.path = 'own.sfz'")
	pianotest.Write(t, dir, "own.sfz", "<region> sample=A4.wav")
	r := start(t)
	chosen := r.Piano.Setup()
	chosen.Player.KeepVoice = true
	must(t, r.Piano.Apply(chosen))
	must(t, r.Piano.Set("voice=sample", "samples.path="+dir))
	r.NewSource().Send(0xC0, 1, 0)
	says(t, r, "preset mellow")
	if p := r.Piano.Preset(); p.Voice != "sample" || p.Samples.Path != dir {
		t.Errorf("it plays %s and %q", p.Voice, p.Samples.Path)
	}
	must(t, r.Piano.Load(own))
	if p := r.Piano.Preset(); p.Voice != "sample" || p.Samples.Path == dir {
		t.Errorf("a preset with its own library plays %s and %q", p.Voice, p.Samples.Path)
	}
	if must(t, r.Piano.Load("grand")); r.Piano.Preset().Voice != "waveguide" {
		t.Error("that library outlasted its preset")
	}
}

func TestLearnedControllerAndPedalAreKept(t *testing.T) {
	pianotest.Home(t)
	r := start(t)
	must(t, r.Learner.Learn("voicing.hardness"))
	r.NewSource().Send(0xB0, 74, 3)
	says(t, r, "CC74 now sets")
	r.Learner.LearnPedal(true)
	r.NewSource().Send(0xB0, 64, 0)
	r.NewSource().Send(0xB0, 64, 100)
	says(t, r, "100 at rest and 0 on the floor")

	r = start(t)
	r.NewSource().Send(0xB0, 74, 127)
	r.path.queue.NewSource().Send(0xB0, 64, 0)
	eventually(t, func() bool { return r.Piano.Preset().Piano.Voicing.Hardness == 1 && r.Status().Piano.SustainLift == 1 }, "the controller and the pedal")
}

func TestCallbackAllocatesNothing(t *testing.T) {
	pianotest.Home(t)
	r := start(t)
	r.stop()
	r.workers.Wait()
	o, keys, left, right := r.Devices.output, r.path.queue.NewSource(), make([]float32, 256), make([]float32, 256)
	o.Close()
	r.Scope().Read(new([meters.ScopeFrames]float32))
	pianotest.Within(t, "allocations", testing.AllocsPerRun(200, func() {
		keys.Send(0x90, 60, 90)
		o.fill(left, right, false)
	}), 0, 0)
}
