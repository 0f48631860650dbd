package program

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
)

func TestMdaPianoPlaysOverJACKAndThroughRender(t *testing.T) {
	h, tune := newHome(t), score{}.On(0.1, 57, 100).Off(0.6, 57).On(0.9, 64, 100)
	if listed := h.run("plugins").stdout.String(); !strings.Contains(listed, "MDA Piano") && os.Getenv("ALIQUOT_TEST_ALL") == "" {
		t.Skip(listed)
	} else if !strings.Contains(listed, "waveguide") || strings.Contains(listed, "MDA Delay") {
		t.Error(listed)
	}
	h.run("render", h.song("a.mid", tune.Off(1.5, 64)), "-o", "a.wav", "--plugin", "http://drobilla.net/plugins/mda/Piano")
	h.jackd(48000, 256, "-S")
	h.playOnJACK("--plugin", "mda piano")
	for _, sound := range []heard{{Sound: h.sound("a.wav")}, h.outsider(tune, 48000, 1.5)} {
		wantPitch(t, sound.Sound, 0.15, 0.6, 57)
		wantPitch(t, sound.Sound, 0.95, 1.4, 64)
	}
}

func TestWithoutLilvOnlyPluginsFail(t *testing.T) {
	h := newHome(t)
	h.env = append(h.env, "ALIQUOT_LILV=none.so")
	h.run("render", h.song("a.mid", score{}.On(0, 60, 90)), "-o", "a.wav")
	p := h.start(program, "render", "a.mid", "-o", "b.wav", "--plugin", "mda piano")
	if p.says("need the lilv library"); p.Wait() == nil {
		t.Error("it went on")
	}
}

func (h *home) needPlugin(name string) {
	if listed := h.run("plugins").stdout.String(); !strings.Contains(listed, name) && os.Getenv("ALIQUOT_TEST_ALL") == "" {
		h.t.Skip(listed)
	}
}

func TestEveryInstalledInstrumentPlaysOrSaysWhyNot(t *testing.T) {
	h := newHome(t)
	h.needPlugin("synthv1")
	h.env = append(h.env, "DISPLAY=", "WAYLAND_DISPLAY=")
	var lists struct{ Instruments []struct{ URI, Name string } }
	must(t, json.Unmarshal([]byte(h.run("plugins", "--json").stdout.String()), &lists))
	var tune score
	for i, note := range []int{36, 38, 42, 48, 60, 72} {
		tune = tune.On(0.1*float64(i), note, 100).Off(0.9, note)
	}
	h.song("a.mid", tune)
	for _, plugin := range lists.Instruments {
		p := h.start(program, "render", "a.mid", "-o", "a.wav", "--plugin", plugin.URI)
		_ = p.Wait()
		said := strings.TrimSpace(p.stderr.String())
		switch status := p.ProcessState.ExitCode(); {
		case status == 1 && strings.Contains(said, plugin.Name+": it ") && plugin.Name != "synthv1":
		case status != 0:
			t.Errorf("%s ended the program with status %d: %s", plugin.Name, status, said)
		case h.sound("a.wav").Peak() < 1e-3 && !strings.Contains(said, "the plug-in "+plugin.Name):
			t.Errorf("%s is silent, and nothing says so: %s", plugin.Name, said)
		}
		t.Logf("%s: %s", plugin.Name, said)
	}
}
