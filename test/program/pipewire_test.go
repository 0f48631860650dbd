package program

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

// sinkName is how JACK programs see the sink. PortAudio's JACK back end would read it as a regular expression.
const sinkName = "Built-in Audio (HDMI)"

// desktop is a PipeWire server with its session manager.
type desktop struct {
	*home
	daemons []*process
}

// pipewire starts a server of the home's own, with one sink and no sound card.
func (h *home) pipewire(rate int) *desktop {
	h.t.Helper()
	need(h.t, "pw-jack")
	run, err := os.MkdirTemp("", "aliquot") // a socket's path must be short
	must(h.t, err)
	h.t.Cleanup(func() { _ = os.RemoveAll(run) })
	bus := "unix:path=" + run + "/bus"
	h.env = append(h.env, "XDG_RUNTIME_DIR="+run, "PIPEWIRE_RUNTIME_DIR="+run, "XDG_STATE_HOME="+run, "DBUS_SESSION_BUS_ADDRESS="+bus)
	h.start(need(h.t, "dbus-daemon"), "--session", "--nofork", "--address="+bus)
	eventually(h.t, func() bool { _, err := os.Stat(run + "/bus"); return err == nil }, "the session bus")
	// WirePlumber must leave the machine's own devices alone, and a virtual machine would get a least quantum of 1024.
	h.write("config/wireplumber/main.lua.d/89-no-devices.lua", "alsa_monitor.enabled = false\nv4l2_monitor.enabled = false\nlibcamera_monitor.enabled = false\n")
	h.write("config/wireplumber/bluetooth.lua.d/89-no-devices.lua", "bluez_monitor.enabled = false\n")
	h.write("config/pipewire/pipewire.conf.d/test.conf", fmt.Sprintf(`
context.properties = { default.clock.rate = %d, vm.overrides = { } }
context.objects = [ { factory = adapter, args = { factory.name = support.null-audio-sink, node.name = sink, node.description = %q,
	media.class = Audio/Sink, audio.position = [ FL FR ] } } ]`, rate, sinkName))
	d := &desktop{home: h}
	d.boot()
	return d
}

func (d *desktop) boot() {
	d.t.Helper()
	d.daemons = []*process{d.start(need(d.t, "pipewire"))}
	eventually(d.t, func() bool { return len(d.nodes("sink")) > 0 }, "PipeWire")
	d.daemons = append(d.daemons, d.start(need(d.t, "wireplumber")))
	eventually(d.t, func() bool { return strings.Contains(d.output("pw-link", "-i"), "sink:playback_FR") }, "WirePlumber")
	eventually(d.t, func() bool { return strings.Contains(d.output("pw-metadata"), "default.audio.sink") }, "a default sink")
}

func (d *desktop) halt() {
	for _, daemon := range d.daemons {
		_ = daemon.Process.Signal(os.Interrupt)
		_ = daemon.Wait()
	}
}

type node struct {
	Type string
	Info struct {
		State string
		Props map[string]any
	}
}

func (d *desktop) nodes(name string) (nodes []node) {
	_ = json.NewDecoder(strings.NewReader(d.output("pw-dump"))).Decode(&nodes)
	return slices.DeleteFunc(nodes, func(n node) bool { return !strings.HasSuffix(n.Type, ":Node") || n.Info.Props["node.name"] != name })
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
			nodes := d.nodes("Aliquot")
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
			d.halt()
			p.says("audio is lost")
			d.boot()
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
