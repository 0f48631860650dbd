//go:build daw

package clap

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

var (
	must       = pianotest.Must
	within     = pianotest.Within
	eventually = pianotest.Eventually
)

const (
	plugin = "../../bin/plugins/Aliquot.clap/Aliquot.clap"
	rate   = 48000
	// ragged is a block size that changes from call to call.
	ragged = 0
	// patience is the longest that the host may take over a command.
	patience = time.Minute
	// Sounds are the same if they differ by less than sameDB. A chord is over loudDB, and what is left of a damped one under quietDB.
	sameDB, loudDB, quietDB = -80, -45, -70
)

// The identifiers of knobs, which never change.
const volume, hardness, resonance, room, width, pitch = 0, 2, 4, 5, 7, 8

// built holds the host and the program.
var built string

func TestMain(m *testing.M) {
	if err := buildAndRun(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func buildAndRun(m *testing.M) (err error) {
	if _, err := os.Stat(plugin); err != nil {
		return fmt.Errorf("run 'make plugins' first: %w", err)
	}
	if built, err = os.MkdirTemp("", "aliquot-clap"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(built) }()
	for _, command := range []*exec.Cmd{
		exec.Command("g++", "-std=c++17", "-O1", "-isystem", "/usr/share/dpf/distrho/src", "testdata/host.cpp", "-o", built+"/host", "-lX11", "-ldl", "-pthread"),
		exec.Command("go", "build", "-o", built+"/aliquot", "../../cmd/aliquot"),
	} {
		if out, err := command.CombinedOutput(); err != nil {
			return fmt.Errorf("%v: %w\n%s", command.Args, err, out)
		}
	}
	m.Run()
	return nil
}

// host is testdata/host.cpp, running with a home of its own.
type host struct {
	t         testing.TB
	dir, home string
	process   *exec.Cmd
	commands  io.WriteCloser
	answers   *bufio.Reader
	rate      int
	// longest is the seconds of the longest block in the last play.
	longest float64
}

func homeAt(dir string) []string {
	return append(os.Environ(), "HOME="+dir, "XDG_CONFIG_HOME="+dir, "XDG_DATA_HOME="+dir, "XDG_CACHE_HOME="+dir, "XDG_RUNTIME_DIR="+dir, "TMPDIR="+dir)
}

func newHost(t testing.TB, env ...string) *host {
	h := &host{t: t, dir: t.TempDir(), home: t.TempDir(), process: exec.Command(built + "/host")}
	said, err := os.Create(h.dir + "/said")
	must(t, err)
	h.process.Dir, h.process.Env, h.process.Stderr = h.home, append(homeAt(h.home), env...), said
	h.commands, err = h.process.StdinPipe()
	must(t, err)
	answers, err := h.process.StdoutPipe()
	must(t, err)
	h.answers = bufio.NewReader(answers)
	must(t, h.process.Start())
	must(t, said.Close())
	t.Cleanup(h.close)
	return h
}

func (h *host) watch() *time.Timer {
	return time.AfterFunc(patience, func() { _ = h.process.Process.Kill() })
}

func (h *host) close() {
	if h.process.ProcessState != nil {
		return
	}
	defer h.watch().Stop()
	_ = h.commands.Close()
	if err := h.process.Wait(); err != nil {
		h.t.Errorf("the host ended with %v\n%s", err, h.said())
	}
}

func (h *host) said() string {
	text, _ := os.ReadFile(h.dir + "/said")
	return string(text)
}

func (h *host) do(format string, args ...any) string {
	h.t.Helper()
	defer h.watch().Stop()
	_, _ = fmt.Fprintf(h.commands, format+"\n", args...)
	answer, err := h.answers.ReadString('\n')
	if err != nil {
		h.t.Fatalf("the host crashed or hung at %q\n%s", format, h.said())
	}
	return strings.TrimSpace(answer)
}

func (h *host) number(format string, args ...any) float64 {
	h.t.Helper()
	number, err := strconv.ParseFloat(h.do(format, args...), 64)
	must(h.t, err)
	return number
}

func (h *host) load() {
	path, err := filepath.Abs(plugin)
	must(h.t, err)
	h.do("load %q", path)
}

// activate returns the latency. The mode is "live" or "offline".
func (h *host) activate(rate int, mode string) int {
	h.rate = rate
	return int(h.number("activate %d %s", rate, mode))
}

// start loads an instance and activates it.
func (h *host) start(mode string) int {
	h.load()
	return h.activate(rate, mode)
}

func (h *host) engines() []int { return pianotest.Children(h.process.Process.Pid) }

func (h *host) engine() int {
	h.t.Helper()
	engines := h.engines()
	if len(engines) != 1 {
		h.t.Fatalf("the engines are %v, want one", engines)
	}
	return engines[0]
}

func (h *host) pedal(value int) { h.do("midi 0 176 64 %d", value) }

// chord strikes keys as the next play starts, or lets them go with a velocity of 0.
func (h *host) chord(velocity int) {
	for _, key := range []int{48, 55, 64} {
		h.do("midi 0 144 %d %d", key, velocity)
	}
}

// bounce plays as fast as it can, and returns the first instance's sound.
func (h *host) bounce(frames, block int) analysis.Sound {
	h.t.Helper()
	h.longest = h.number("play %d %d 0 %q", frames, block, h.dir+"/sound")
	return h.sound(0)
}

// live plays by the clock, in blocks long enough for a busy machine.
func (h *host) live(seconds float64) analysis.Sound {
	h.t.Helper()
	h.longest = h.number("play %d 2048 1 %q", int(seconds*rate), h.dir+"/sound")
	return h.sound(0)
}

func (h *host) sound(instance int) analysis.Sound {
	data, err := os.ReadFile(fmt.Sprint(h.dir, "/sound", instance))
	must(h.t, err)
	sound := analysis.Sound{Rate: float64(h.rate)}
	for ; len(data) >= 8; data = data[8:] {
		sound.Left = append(sound.Left, math.Float32frombits(binary.LittleEndian.Uint32(data)))
		sound.Right = append(sound.Right, math.Float32frombits(binary.LittleEndian.Uint32(data[4:])))
	}
	return sound
}

func (h *host) state() string {
	h.do("save %q", h.dir+"/state")
	state, err := os.ReadFile(h.dir + "/state")
	must(h.t, err)
	return string(state)
}

func (h *host) restore(state string) { h.do("restore %q", pianotest.Write(h.t, h.dir, "state", state)) }

// saves plays on until the state holds some words, and returns it.
func (h *host) saves(words string) (state string) {
	h.t.Helper()
	eventually(h.t, func() bool {
		h.bounce(512, 512)
		state = h.state()
		return strings.Contains(state, words)
	}, "a state with %q", words)
	return state
}

func peakDB(s analysis.Sound) float64 {
	peak := 0.0
	for i := range s.Left {
		peak = max(peak, math.Abs(float64(s.Left[i])), math.Abs(float64(s.Right[i])))
	}
	return 20 * math.Log10(peak)
}

// differenceDB is the largest difference over all that is wanted, against its peak.
func differenceDB(got, want analysis.Sound, latency int) float64 {
	var rest analysis.Sound
	for i := range want.Left {
		rest.Left = append(rest.Left, got.Left[i+latency]-want.Left[i])
		rest.Right = append(rest.Right, got.Right[i+latency]-want.Right[i])
	}
	return peakDB(rest) - peakDB(want)
}

func same(t testing.TB, what string, got, want analysis.Sound, latency int) {
	t.Helper()
	within(t, what+": peak in dB", peakDB(want), loudDB, 0)
	within(t, what+": difference in dB", differenceDB(got, want, latency), math.Inf(-1), sameDB)
}
