// Package pipewiretest runs a PipeWire server for one test, with one sink and no sound card.
package pipewiretest

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// SinkName is how programs see the sink. PortAudio's JACK back end would read it as a regular expression.
const SinkName = "Built-in Audio (HDMI)"

// Server is PipeWire with its session manager.
type Server struct {
	// Env leads a program to this server and no other.
	Env []string

	test  testing.TB
	run   string
	stops []func()
}

// Start returns when the sink is the default. The server ends with the test.
func Start(t testing.TB, rate int) *Server {
	t.Helper()
	run, err := os.MkdirTemp("", "aliquot") // a socket's path must be short
	pianotest.Must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(run) })
	bus := "unix:path=" + run + "/bus"
	s := &Server{test: t, run: run, Env: []string{"XDG_RUNTIME_DIR=" + run, "PIPEWIRE_RUNTIME_DIR=" + run, "PIPEWIRE_REMOTE=pipewire-0",
		"XDG_STATE_HOME=" + run, "DBUS_SESSION_BUS_ADDRESS=" + bus, "PULSE_SERVER=unix:" + run + "/pulse/native"}}
	pianotest.Background(t, s.Command("dbus-daemon", "--session", "--nofork", "--address="+bus))
	s.await("bus")
	// WirePlumber must leave the machine's own devices alone, and a virtual machine would get a least quantum of 1024.
	pianotest.Write(t, run, "config/wireplumber/main.lua.d/89-no-devices.lua", "alsa_monitor.enabled = false\nv4l2_monitor.enabled = false\nlibcamera_monitor.enabled = false\n")
	pianotest.Write(t, run, "config/wireplumber/bluetooth.lua.d/89-no-devices.lua", "bluez_monitor.enabled = false\n")
	pianotest.Write(t, run, "config/pipewire/pipewire.conf.d/test.conf", fmt.Sprintf(`
context.properties = { default.clock.rate = %d, vm.overrides = { } }
context.objects = [ { factory = adapter, args = { factory.name = support.null-audio-sink, node.name = sink, node.description = %q,
	media.class = Audio/Sink, audio.position = [ FL FR ] } } ]`, rate, SinkName))
	s.Boot()
	return s
}

// Command is a tool that will talk to this server.
func (s *Server) Command(tool string, args ...string) *exec.Cmd {
	s.test.Helper()
	command := exec.Command(pianotest.Need(s.test, tool), args...)
	command.Env = slices.Concat(os.Environ(), s.Env, []string{"HOME=" + s.run, "XDG_CONFIG_HOME=" + s.run + "/config"})
	return command
}

// Ask is what a tool prints, whether or not it succeeds.
func (s *Server) Ask(tool string, args ...string) string {
	out, _ := s.Command(tool, args...).Output()
	return string(out)
}

func (s *Server) await(socket string) {
	s.test.Helper()
	pianotest.Eventually(s.test, func() bool { _, err := os.Stat(s.run + "/" + socket); return err == nil }, "the socket %s", socket)
}

func (s *Server) daemon(name string) {
	s.stops = append(s.stops, pianotest.Background(s.test, s.Command(name)))
}

// Boot starts the server again after Halt.
func (s *Server) Boot() {
	s.test.Helper()
	s.daemon("pipewire")
	pianotest.Eventually(s.test, func() bool { return len(s.Nodes("sink")) > 0 }, "PipeWire")
	s.daemon("wireplumber")
	pianotest.Eventually(s.test, func() bool { return strings.Contains(s.Ask("pw-link", "-i"), "sink:playback_FR") }, "WirePlumber")
	pianotest.Eventually(s.test, func() bool { return strings.Contains(s.Ask("pw-metadata"), "default.audio.sink") }, "a default sink")
}

// Pulse lets PulseAudio's clients in.
func (s *Server) Pulse() {
	s.test.Helper()
	s.daemon("pipewire-pulse")
	s.await("pulse/native")
}

// Halt stops the server.
func (s *Server) Halt() {
	for _, stop := range s.stops {
		stop()
	}
	s.stops = nil
}

// Node is an entry of pw-dump.
type Node struct {
	Type string
	Info struct {
		State string
		Props map[string]any
	}
}

// Nodes are those of a name.
func (s *Server) Nodes(name string) (nodes []Node) {
	_ = json.NewDecoder(strings.NewReader(s.Ask("pw-dump"))).Decode(&nodes)
	return slices.DeleteFunc(nodes, func(n Node) bool { return !strings.HasSuffix(n.Type, ":Node") || n.Info.Props["node.name"] != name })
}
