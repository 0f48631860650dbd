package program

import (
	"strings"
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// lists waits until jack_lsp, with some arguments, prints a text.
func (h *home) lists(want string, args ...string) {
	h.t.Helper()
	eventually(h.t, func() bool { return strings.Contains(h.output("jack_lsp", args...), want) }, "%q from jack_lsp %v", want, args)
}

// routeByHand swaps the sides, by the names that the outputs have had from the first release.
func (h *home) routeByHand() (check func()) {
	h.start("jack_disconnect", "Aliquot-audio:out_0", "system:playback_1").finish()
	h.start("jack_disconnect", "Aliquot-audio:out_1", "system:playback_2").finish()
	h.start("jack_connect", "Aliquot-audio:out_0", "system:playback_2").finish()
	h.start("jack_connect", "Aliquot-audio:out_1", "system:playback_1").finish()
	return func() {
		h.t.Helper()
		h.lists("system:playback_1\n   Aliquot:out_1\nsystem:playback_2\n   Aliquot:out_0\n", "-c", "system:playback")
		within(h.t, "connections", float64(strings.Count(h.output("jack_lsp", "-c", "Aliquot:out"), "system")), 2, 2)
	}
}

// sequencer has its one note hours away.
func (h *home) sequencer() {
	h.start("jack_midiseq", "Sequencer", "2000000000", "1900000000", "60", "10")
	h.awaitPort("Sequencer:out")
}

func (h *home) feed() {
	h.sequencer()
	eventually(h.t, func() bool {
		h.output("jack_connect", "Sequencer:out", "Aliquot:midi_in") // which fails until it is active
		return strings.Contains(h.output("jack_lsp", "-c"), "Aliquot:midi_in\n   Sequencer:out")
	}, "the sequencer's connection")
}

func TestJACKBufferChangeKeepsAHeldChordAndTheRouting(t *testing.T) {
	h := newHome(t)
	h.jackd(48000, 512, "-S")
	p := h.playOnJACK()
	routed := h.routeByHand()
	h.feed() // or the keys would be let go when the outsider leaves
	before := h.outsider(score{}.On(0.1, 36, 110).On(0.1, 43, 110), 48000, 0.5).LevelDB(0.3, 0.5)
	for _, frames := range []string{"256", "1024"} {
		h.start("jack_bufsize", frames).finish()
		p.says("now runs with " + frames + " frames")
		routed()
	}
	h.lists("Aliquot:out_0\n\tport playback latency = [ 1024 1024 ] frames\n\tport capture latency = [ 1024 1024 ] frames", "-l")
	h.lists("Aliquot:midi_in\n\tport playback latency = [ 2048 2048 ] frames", "-l")
	within(t, "the chord, dB", h.outsider(nil, 48000, 0.2).LevelDB(0, 0.2)-before, -45, 0)
	figures := p.interrupt().figures()
	within(t, "latency, ms", figures["latency_ms"], 42.6, 42.7)
	if strings.Contains(p.stderr.String(), "audio is lost") {
		t.Error("the stream was opened again")
	}
}

func TestJACKRestartBringsTheRoutingBack(t *testing.T) {
	h := newHome(t)
	server := h.jackd(48000, 256, "-S")
	p := h.playOnJACK()
	routed := h.routeByHand()
	h.feed()
	time.Sleep(time.Second) // for several looks at the graph
	server.interrupt()
	p.says("audio is lost")
	h.jackd(48000, 256, "-S")
	routed()
	h.sequencer() // a peer that comes back later
	h.lists("Aliquot:midi_in\n   Sequencer:out", "-c")
}

func TestJACKClientWithBracketsInItsNameCanBeChosen(t *testing.T) {
	const name = "Built-in Audio (HDMI) [2"
	h := newHome(t)
	h.jackd(48000, 256, "-S")
	h.start("jack_thru", name)
	h.awaitPort(name + ":input_2")
	if listed := h.run("devices").stdout.String(); !strings.Contains(listed, name+"  (JACK") {
		t.Error(listed)
	}
	h.start(program, "--audio", "audio (hdmi)", "--midi", "jack")
	h.lists("Aliquot:out_1\n   "+name+":input_2", "-c")
	wantPitch(t, h.outsiderOn(name+":output_1", name+":output_2", score{}.On(0.1, 57, 100), 48000, 0.7).Sound, 0.15, 0.7, 57)
}

func TestIdlePianoAnswersOnTheSameFrameAndKeepsTime(t *testing.T) {
	h := newHome(t)
	h.jackd(48000, 256, "-S")
	p := h.playOnJACK("--record", "live.wav", "--set", "room.level=0")
	strike := func(at float64, s score) score { return s.On(at, 72, 100).CC(at+0.1, 120, 0) }
	sound := h.outsider(strike(2.5, strike(0.3, strike(0, nil))), 48000, 2.7)
	own := pianotest.New(t, "preset="+configs.Default).Note(72, 100, 0.1).Onset()
	within(t, "frames round the loop, as the ports declare", 48000*(sound.Cut(0.3, 0.4).Onset()-own), 254, 258)
	within(t, "frames later after an idle bypass", 48000*(sound.Cut(2.5, 2.6).Onset()-sound.Cut(0.3, 0.4).Onset()), -2, 2)
	p.interrupt()
	recorded := h.sound("live.wav").FromOnset()
	within(t, "frames later in the recording", 48000*(recorded.Cut(2.45, 2.6).Onset()-recorded.Cut(0.25, 0.4).Onset()), -2, 2)
}
