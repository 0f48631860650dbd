package program

import (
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
