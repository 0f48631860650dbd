//go:build daw

package clap

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestScanningStartsNoEngine(t *testing.T) {
	h := newHost(t)
	h.load()
	h.restore(h.state())
	within(t, "pitch", h.number("value %d", pitch), 440, 440)
	if engines := h.engines(); len(engines) > 0 {
		t.Errorf("the engines are %v", engines)
	}
}

func TestEightInstancesPlayAtOnce(t *testing.T) {
	const instances = 8
	h := newHost(t)
	h.start("offline")
	h.chord(90)
	alone := h.bounce(2*rate, 512)
	h.do("unload")
	for range instances {
		h.start("offline")
	}
	within(t, "engines", float64(len(h.engines())), instances, instances)
	h.chord(90)
	h.bounce(2*rate, 512)
	for i := range instances {
		same(t, fmt.Sprint("instance ", i), h.sound(i), alone, 0)
	}
}

// holdings counts all that an instance could leave behind.
func (h *host) holdings() string {
	count := func(pattern string) int { found, _ := filepath.Glob(pattern); return len(found) }
	proc := fmt.Sprint("/proc/", h.process.Process.Pid)
	maps, err := os.ReadFile(proc + "/maps")
	must(h.t, err)
	return fmt.Sprintf("%d processes, %d threads, %d descriptors, %d files, %d shared mappings, %d of the library", len(h.engines()), count(proc+"/task/*"),
		count(proc+"/fd/*"), count(h.home+"/*")+count("/dev/shm/aliquot*"), strings.Count(string(maps), " rw-s "), strings.Count(string(maps), "Aliquot.clap"))
}

func TestAHundredLoadsLeaveNothing(t *testing.T) {
	h := newHost(t)
	h.load()
	h.do("unload")
	before := h.holdings()
	for range 100 {
		h.start("offline")
		h.chord(90)
		if peak := peakDB(h.bounce(2048, 512)); peak < loudDB {
			t.Fatalf("the peak is %.1f dB", peak)
		}
		h.do("unload")
	}
	if after := h.holdings(); after != before {
		t.Errorf("the host has %s; it had %s", after, before)
	}
	t.Log(before)
}

func TestAnEngineFailsInMidChord(t *testing.T) {
	// The shell waits for 0.25 s at most. To wait for a stopped engine until it is given up would take 2 s.
	const mostSeconds = 1
	kill := func(t testing.TB, pid int) { must(t, syscall.Kill(pid, syscall.SIGKILL)) }
	for _, c := range []struct {
		name, message string
		fail          func(testing.TB, int)
		pedal         int // meanwhile
	}{
		{"killed", "has ended", kill, 0},
		{"killed under the pedal", "has ended", kill, 127},
		{"stopped", "stopped answering", pianotest.Freeze, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			h := newHost(t)
			h.start("live")
			h.do("param 0 %d 415", pitch)
			state := h.saves("pitch_hz = 415")
			h.pedal(127)
			h.chord(90)
			within(t, "the chord in dB", peakDB(h.live(0.3)), loudDB, 0)
			old := h.engine()
			if c.fail(t, old); c.pedal == 0 {
				h.pedal(0)
			}
			eventually(t, func() bool {
				h.live(0.1)
				within(t, "seconds of a block", h.longest, 0, mostSeconds)
				return len(h.engines()) == 1 && !slices.Contains(h.engines(), old)
			}, "a new engine")
			eventually(t, func() bool { h.chord(90); return peakDB(h.live(0.3)) > loudDB }, "sound")
			h.chord(0)
			h.live(1.5)
			if left := peakDB(h.live(0.2)); c.pedal == 0 {
				within(t, "dB after the keys rose", left, math.Inf(-1), quietDB)
			} else {
				within(t, "dB under the pedal", left, quietDB+10, 0)
			}
			if now := h.state(); now != state {
				t.Errorf("the state is %q, and was %q", now, state)
			}
			if !strings.Contains(h.said(), c.message) {
				t.Errorf("the plug-in said %q", h.said())
			}
		})
	}
}

func TestTheEngineEndsWithItsHost(t *testing.T) {
	h := newHost(t)
	h.start("live")
	h.chord(90)
	h.live(0.1)
	engine := h.engine()
	must(t, h.process.Process.Kill())
	_ = h.process.Wait()
	eventually(t, func() bool { return !pianotest.Alive(engine) }, "the engine to end")
}

func TestAMissingEngineGivesAMessageAndSilence(t *testing.T) {
	shell, err := os.ReadFile(plugin)
	must(t, err)
	for _, mode := range []string{"live", "offline"} {
		h := newHost(t)
		h.do("load %q", pianotest.Write(t, h.dir, "Aliquot.clap", shell))
		h.activate(rate, mode)
		h.chord(90)
		if peak := peakDB(h.bounce(rate, 512)); !math.IsInf(peak, -1) || !strings.Contains(h.said(), "aliquot-engine, beside the plug-in's own, cannot be run") {
			t.Errorf("%s: the peak is %g dB, and the plug-in said %q", mode, peak, h.said())
		}
	}
}
