package lv2_test

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/live"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/internal/native/lilv"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/papers"
	"github.com/aliquot-piano/aliquot/test/pianotest"
	"github.com/aliquot-piano/aliquot/voices"
)

type score = pianotest.Score

var must, within = pianotest.Must, pianotest.Within

func TestMain(m *testing.M) {
	dir, _ := os.MkdirTemp("", "aliquot-test")
	bundle := filepath.Join(dir, "probe.lv2")
	_ = os.CopyFS(bundle, os.DirFS("testdata"))
	if exec.Command("cc", "-shared", "-fPIC", "-o", bundle+"/probe.so", bundle+"/probe.c").Run() != nil {
		_ = os.RemoveAll(bundle)
	}
	_ = os.Setenv("LV2_PATH", dir+":/usr/lib/lv2")
	code := m.Run()
	_ = os.RemoveAll(dir)
	os.Exit(code)
}

func preset(t testing.TB, name string, settings ...string) *configs.Preset {
	if _, err := lilv.Find(name); err != nil && os.Getenv("ALIQUOT_TEST_ALL") == "" {
		t.Skip(err)
	}
	return pianotest.Preset(t, append([]string{"preset=grand", "voice=lv2", "plugin.uri=" + name, "regulation=original", "room.level=0", "pedal.noise_db=-60", "damper.noise_db=-60"}, settings...)...)
}

func open(t testing.TB, name string, settings ...string) pianotest.Piano {
	return pianotest.At(t, pianotest.Rate, preset(t, name, settings...))
}

func TestMdaPianoPlaysInTuneAndGainsResonance(t *testing.T) {
	p := open(t, "MDA Piano")
	for _, note := range []int{36, 48, 60, 74, 84} {
		m := papers.MeasurePedal(p, note, 90)
		within(t, "cents", dsp.Cents(m.Without.Pitch(0).FirstHz/piano.Hz(float64(note))), -20, 20)
		within(t, "residual, dB", stat.Mean(m.ResidualDB[:papers.LowBarks], nil), 5, 30)
	}
	s := p.Play(score{}.Pedal(0, 127).On(0.1, 60, 100).Off(0.3, 60).Pedal(1, 0), 3)
	within(t, "left under the pedal, dB", s.LevelDB(0.8, 1)-s.LevelDB(0.1, 0.3), -20, 0)
	within(t, "left after it, dB", s.LevelDB(2.5, 3)-s.LevelDB(0.1, 0.3), -400, -50)
}

func TestMessagesArriveOnTheirFrames(t *testing.T) {
	s := score{}.On(100.0/48000, 60, 127).Pedal(205.0/48000, 50).Pedal(300.0/48000, 20)
	for pedal, want := range map[string][2]float64{"continuous": {50, 20}, "switch": {127, 0}} {
		sound := open(t, "Probe", "resonance.model=off", "plugin.controls.level=0.5", "plugin.pedal="+pedal).Play(s, 0.01)
		for frame, x := range sound.Right {
			if want := dsp.Gain(-14) * map[int]float64{100: 0.5, 205: -want[0] / 127, 300: -want[1] / 127}[frame]; math.Abs(float64(x)-want) > 1e-4 {
				t.Errorf("%s: frame %d is %g, want %g", pedal, frame, x, want)
			}
		}
	}
}

func TestWildOutputIsMutedAndThePluginStartsAfresh(t *testing.T) {
	for _, velocity := range []int{30, 100} {
		p := open(t, "Probe")
		sound := p.Play(score{}.On(0, 21, velocity).On(0.1, 60, 127), 0.2)
		within(t, "peak meanwhile", sound.Cut(0, 0.1).Peak(), 0, 0.01)
		within(t, "peak of the next note", sound.Peak(), 0.18, 0.22)
		within(t, "faults", float64(p.Stats().Faults), 1, 1)
	}
}

func TestRefusalsNameTheCauseAndWhatPlayedPlaysOn(t *testing.T) {
	pianotest.Home(t)
	settings, _ := prefs.Load()
	session, err := live.Start(live.Options{Preset: preset(t, "Probe"), Settings: settings, Audio: audio.Request{Device: "null"}, MIDI: "none", Notify: func(string) {}})
	must(t, err)
	defer func() { must(t, session.Close()) }()
	for setting, want := range map[string]string{
		"plugin.uri=kazoo": `no LV2 instrument "kazoo"`, "plugin.uri=MDA Delay": "MDA Delay is an effect", "plugin.uri=Needy": "urn:aliquot:moon",
		"plugin.uri=mda": "more than one", "plugin.controls.level=3": "from 0 to 2", "plugin.controls.levl=1": "it has: level", "plugin.state=<": "state cannot be read",
		"plugin.uri=Quitter": `Quitter: it crashed (aborted) after saying "no display"`,
	} {
		if err := session.Piano.Set(setting); !strings.Contains(fmt.Sprint(err), want) || session.Piano.Preset().Plugin.URI != "Probe" {
			t.Errorf("%s: %v, want %q", setting, err, want)
		}
	}
	must(t, session.Learner.Bind("74", "plugin.controls.level"))
	session.NewSource().Send(0xB0, 74, 127)
	pianotest.Eventually(t, func() bool {
		return session.Piano.Preset().Plugin.Controls["level"] == 2 && math.Abs(session.Status().LatencyMS-(2*128+48)/48.0) < 1e-6
	}, "the learned control, and the plug-in's latency")
	session.NewSource().Send(0x90, 24, 96)
	pianotest.Eventually(t, func() bool { return math.Abs(session.Status().LatencyMS-(2*128+96)/48.0) < 1e-6 }, "its new latency")
}

func TestPresetsAndStateSurviveSaveAndLoad(t *testing.T) {
	pick := func(s analysis.Sound) analysis.Picture {
		spectra := s.FromOnset().Spectra()
		return spectra.Picture()
	}
	for name, change := range map[string]func(p pianotest.Piano, preset *configs.Preset) pianotest.Piano{
		// The organ's drawbars are moved by controllers, and are held only in its state.
		"http://gareus.org/oss/lv2/b_synth": func(p pianotest.Piano, _ *configs.Preset) pianotest.Piano {
			p.Play(score{}.CC(0, 70, 127).CC(0, 71, 127).CC(0, 77, 0).CC(0, 78, 0), 0.2)
			return p
		},
		"MDA JX10": func(_ pianotest.Piano, preset *configs.Preset) pianotest.Piano {
			must(t, preset.Set("plugin.preset", "Bass Clarinet"))
			return pianotest.At(t, pianotest.Rate, preset)
		},
	} {
		mine, path := preset(t, name, "resonance.model=off"), filepath.Join(t.TempDir(), "mine.toml")
		p := pianotest.At(t, pianotest.Rate, mine)
		before := pick(p.Note(60, 100, 2.1))
		p = change(p, mine)
		changed := pick(p.Note(60, 100, 2.1))
		p.Voice.(voices.Adjustable).Keep(mine)
		must(t, mine.Save(path, ""))
		loaded := pick(pianotest.New(t, "preset="+path).Note(60, 100, 2.1))
		within(t, name+": the change, dB", changed.Distance(&before), 5, 99)
		within(t, name+": loaded against saved, dB", loaded.Distance(&changed), 0, changed.Distance(&before)/5) // no two of the organ's notes are quite alike
	}
}

func TestSamplerLoadsItsDefaultStateThroughTheWorker(t *testing.T) {
	within(t, "peak", open(t, "http://lv2plug.in/plugins/eg-sampler").Note(60, 100, 0.3).Peak(), 0.01, 1)
}

func TestHostingAllocatesNothing(t *testing.T) {
	p, left, right := open(t, "MDA Piano"), make([]float32, 4096), make([]float32, 4096)
	events := []engine.Event{{Status: 0x90, Data1: 60, Data2: 90}, {Frame: 9, Status: 0xB0, Data1: 64, Data2: 90}, {Frame: 99, Status: 0x80, Data1: 60}}
	within(t, "allocations", testing.AllocsPerRun(10, func() { p.Process(events, left, right) }), 0, 0)
}
