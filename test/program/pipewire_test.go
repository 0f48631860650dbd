package program

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/test/pipewiretest"
)

const sinkName = pipewiretest.SinkName

// desktop is a home with a PipeWire server of its own.
type desktop struct {
	*home
	*pipewiretest.Server
}

func (h *home) pipewire(rate int) *desktop {
	h.t.Helper()
	need(h.t, "pw-jack")
	server := pipewiretest.Start(h.t, rate)
	h.env = append(h.env, server.Env...)
	return &desktop{h, server}
}

func (d *desktop) awaitPiano() {
	d.t.Helper()
	eventually(d.t, func() bool {
		links := d.output("pw-link", "-il")
		return strings.Contains(links, "Aliquot:midi_in") && strings.Count(links, "|<- Aliquot:") == 2
	}, "Aliquot in the patchbay")
}

// listen plays a score from a JACK program, and records the sink.
func (d *desktop) listen(s score, rate int, seconds float64) heard {
	d.t.Helper()
	outside := *d.home
	outside.env = append(slices.Clone(d.env), "PIPEWIRE_PROPS={ node.lock-quantum=false }", "LD_LIBRARY_PATH="+strings.TrimSpace(d.output("pw-jack", "printenv", "LD_LIBRARY_PATH")))
	return outside.outsiderOn(sinkName+":monitor_FL", sinkName+":monitor_FR", s, rate, seconds)
}

func wantTone(t *testing.T, sound heard, note int) {
	t.Helper()
	tone := sound.FromOnset()
	wantPitch(t, tone, 0.05, min(0.55, tone.Seconds()), note)
}

func TestPipeWireGetsItsRateASmallQuantumAndOurName(t *testing.T) {
	for _, c := range []struct {
		rate    int
		command []string
		// buffers lie between a note and its sound: its own wait and the graph's cycle, and with PortAudio one in ALSA's ring.
		buffers float64
	}{
		{48000, []string{program}, 3},
		{96000, []string{program}, 3},
		{48000, []string{program, "--audio", "jack"}, 2},
		{44100, []string{"pw-jack", program, "--audio", "jack", "--midi", "jack"}, 2},
	} {
		t.Run(fmt.Sprint(c.rate, len(c.command)), func(t *testing.T) {
			d := newHome(t).pipewire(c.rate)
			p := d.start(c.command[0], append(c.command[1:], "--json", "--record", "live.wav")...)
			d.awaitPiano()
			sound := d.listen(score{}.On(0.1, 69, 100), c.rate, 1)
			wantTone(t, sound, 69)
			within(t, "the graph's quantum", float64(sound.buffer), 128, 128)
			nodes := d.Nodes("Aliquot")
			within(t, "nodes", float64(len(nodes)), 1, 2)
			for _, n := range nodes {
				if latency := n.Info.Props["node.latency"]; latency != fmt.Sprint("128/", c.rate) || n.Info.State != "running" {
					t.Errorf("a node is %s, and asks for %v", n.Info.State, latency)
				}
			}
			within(t, "latency, buffers", p.interrupt().figures()["latency_ms"]/1000*float64(c.rate)/128, c.buffers-1, c.buffers+1)
			within(t, "our rate", d.sound("live.wav").Rate, float64(c.rate), float64(c.rate))
		})
	}
}

func TestPipeWireRestartBringsTheSoundBack(t *testing.T) {
	for name, args := range map[string][]string{"plain": nil, "jack": {"--audio", "jack"}} {
		t.Run(name, func(t *testing.T) {
			d := newHome(t).pipewire(48000)
			p := d.start(program, args...)
			d.awaitPiano()
			d.Halt()
			p.says("audio is lost")
			d.Boot()
			p.says("audio is back")
			d.awaitPiano()
			wantTone(t, d.listen(score{}.On(0.1, 69, 100), 48000, 1), 69)
			p.interrupt()
		})
	}
}

func TestPipeWireForcedQuantumIsFollowed(t *testing.T) {
	d := newHome(t).pipewire(48000)
	d.start("pw-metadata", "-n", "settings", "0", "clock.force-quantum", "1024").finish()
	p := d.start(program, "--json")
	d.awaitPiano()
	wantTone(t, d.listen(score{}.On(0.1, 69, 100), 48000, 1), 69)
	within(t, "buffer, ms", p.interrupt().figures()["latency_midi_ms"], 21.3, 21.4)
}
