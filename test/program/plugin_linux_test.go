package program

import (
	"strings"
	"syscall"
	"testing"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestPluginKilledOrStoppedInMidChordComesBack(t *testing.T) {
	h := newHome(t)
	h.needPlugin("MDA JX10")
	h.jackd(48000, 4096, "-S") // so long a buffer is late only if the callback waits on
	p := h.playOnJACK("--plugin", "MDA JX10", "--set", "room.level=0", "--set", "plugin.controls.env_rel=0")
	child := func() int {
		children := pianotest.Children(p.Process.Pid)
		within(t, "children", float64(len(children)), 1, 1)
		return children[0]
	}
	for i, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGSTOP} {
		chord := h.outsider(score{}.Pedal(0, 127).On(0.1, 48, 100).On(0.1, 55, 100).On(0.1, 64, 100), 48000, 0.6)
		within(t, "the chord, dBFS", chord.LevelDB(0.4, 0.6), -60, 0)
		old := child()
		must(t, syscall.Kill(old, signal))
		h.outsider(score{}.Off(0.1, 48).Off(0.1, 55).Off(0.1, 64).Pedal(0.1, 0), 48000, 0.2)
		eventually(t, func() bool { return strings.Count(p.stderr.String(), "MDA JX10 is back") == i+1 }, "a new child")
		sound := h.outsider(score{}.On(0.1, 57, 100).Off(0.8, 57), 48000, 2.5)
		within(t, "the next note, dBFS", sound.LevelDB(0.4, 0.8), -60, 0)
		within(t, "left after it, dB", sound.LevelDB(2.3, 2.5)-sound.LevelDB(0.4, 0.8), -400, -35)
		if pianotest.Alive(old) {
			t.Error("the old child lives")
		}
	}
	p.says("crashed (killed)")
	p.says("stopped answering")
	last := child()
	figures := p.interrupt().figures()
	within(t, "late callbacks", figures["late_callbacks"], 0, 1)
	within(t, "keys down or sounding", figures["keys_down"]+figures["sounding_keys"], 0, 0)
	within(t, "missed blocks", figures["missed_blocks"], 1, 1e6)
	if pianotest.Alive(last) {
		t.Error("the child outlived the program")
	}
}

func TestEvenAStoppedPluginEndsWithAKilledProgram(t *testing.T) {
	h := newHome(t)
	h.needPlugin("MDA Piano")
	p := h.start(program, "--audio", "null", "--midi", "none", "--plugin", "MDA Piano")
	p.says("latency")
	child := pianotest.Children(p.Process.Pid)[0]
	pianotest.Freeze(t, child)
	must(t, p.Process.Kill())
	eventually(t, func() bool { return !pianotest.Alive(child) }, "the child to end")
}
