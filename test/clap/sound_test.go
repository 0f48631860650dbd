//go:build daw

package clap

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/host/demo"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// performance is a pianist's, or else the demo.
func performance(t testing.TB) string {
	if os.Getenv("ALIQUOT_TEST_DATA") != "" {
		return pianotest.Data(t, "performances/Schubert_D783_no15_p14.mid")
	}
	file, err := os.Create(filepath.Join(t.TempDir(), "demo.mid"))
	must(t, err)
	writer := midiio.NewWriter(file, "Demo")
	for _, e := range demo.Song().Events {
		writer.Add(e)
	}
	must(t, writer.Flush())
	must(t, file.Close())
	return file.Name()
}

func render(t testing.TB, song string, rate int, flags ...string) (*exec.Cmd, string) {
	dir := t.TempDir()
	wav := filepath.Join(dir, "render.wav")
	command := exec.Command(built+"/aliquot", append([]string{"render", song, "-o", wav, "--bits=32", fmt.Sprint("--rate=", rate)}, flags...)...)
	command.Env = homeAt(dir)
	if out, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return command, wav
}

func rendered(t testing.TB, song string, rate int, flags ...string) analysis.Sound {
	_, wav := render(t, song, rate, flags...)
	return pianotest.Read(t, wav)
}

// queue gives the next play a song's events.
func (h *host) queue(path string) {
	song, err := midiio.ReadFile(path)
	must(h.t, err)
	const step = 512
	events, line := make([]engine.Event, 0, 4096), []byte("midi")
	for player, at := midiio.NewPlayer(song, h.rate), 0; !player.Done(); at += step {
		for _, e := range player.Next(events, step) {
			line = fmt.Appendf(line, " %d %d %d %d", at+e.Frame, e.Status, e.Data1, e.Data2)
		}
	}
	h.do("%s", line)
}

func (h *host) export(what, song string, want analysis.Sound, latency, block int) {
	h.t.Helper()
	h.queue(song)
	same(h.t, what, h.bounce(len(want.Left)+latency, block), want, latency)
}

func TestABounceEqualsRender(t *testing.T) {
	song, h := performance(t), newHost(t)
	h.export("a new instance", song, rendered(t, song, rate), h.start("offline"), ragged)

	h.do("param 0 %d 0.25", hardness)
	h.do("param 0 %d 0.3", room)
	state := h.saves("hardness = 0.25")
	want := rendered(t, song, 44100, "--set=voicing.hardness=0.25", "--set=room.level=0.3")
	h.export("changed, at another rate", song, want, h.activate(44100, "offline"), ragged)

	h = newHost(t)
	h.load()
	h.restore(state)
	h.export("reopened", song, want, h.activate(44100, "offline"), 512)
	h.export("again", song, want, h.activate(44100, "offline"), ragged)
}

func TestAStateLoadsIntoARunningInstanceInGerman(t *testing.T) {
	locales := t.TempDir()
	must(t, exec.Command(pianotest.Need(t, "localedef"), "-i", "de_DE", "-f", "ISO-8859-1", locales+"/de_DE").Run())
	h := newHost(t, "LOCPATH="+locales, "LC_ALL=de_DE")
	h.start("offline")
	h.do("param 0 %d 0.5", room)
	state := h.saves("level = 0.5")
	h.do("param 0 %d 1", room)
	h.saves("level = 1")
	h.restore(state)
	within(t, "room", h.number("value %d", room), 0.5, 0.5)
	if now := h.saves("level = 0.5"); now != state {
		t.Errorf("the state is %q, and was %q", now, state)
	}
}

// Such a host has deadlines, and a busy machine may miss one. So it has a few tries.
func TestAHostRunsAheadWithoutSayingSo(t *testing.T) {
	song := performance(t)
	want, difference := rendered(t, song, rate), 0.0
	for try := 0; try < 4 && difference > sameDB; try++ {
		h := newHost(t)
		latency := h.start("live")
		h.queue(song)
		difference = differenceDB(h.bounce(len(want.Left)+latency, 1024), want, latency)
		t.Logf("differs by %.1f dB; the longest block took %.3f s", difference, h.longest)
	}
	within(t, "difference in dB", difference, math.Inf(-1), sameDB)
}

func TestResetEndsAllSound(t *testing.T) {
	h := newHost(t)
	h.start("live")
	h.pedal(127)
	h.chord(90)
	within(t, "the chord in dB", peakDB(h.live(0.3)), loudDB, 0)
	h.do("reset")
	h.live(1)
	within(t, "dB after the reset", peakDB(h.live(0.2)), math.Inf(-1), quietDB)
}

// clicksDB is the peak of the eighth difference, which takes 80 dB more from 2.4 kHz than from 24 kHz. A step stands out in it.
func clicksDB(s analysis.Sound) float64 {
	const order = 8
	for range order {
		for _, side := range [][]float32{s.Left, s.Right} {
			for i := range len(side) - 1 {
				side[i] = (side[i+1] - side[i]) / 2
			}
		}
		s.Left, s.Right = s.Left[:len(s.Left)-1], s.Right[:len(s.Right)-1]
	}
	return peakDB(s)
}

func TestASweepHasNoZipperNoise(t *testing.T) {
	const block, blocks, mostDB = 512, 40, -80
	for _, c := range []struct {
		name     string
		knob     int
		from, to float64
	}{{"volume", volume, 0, -30}, {"width", width, 0, 2}, {"room", room, 0, 1}, {"resonance", resonance, -20, 12}, {"pitch", pitch, 440, 415}} {
		h := newHost(t)
		sweep := func(to float64) analysis.Sound {
			latency := h.start("offline")
			h.do("param 0 %d %g", c.knob, c.from)
			h.pedal(127)
			h.chord(50)
			h.bounce(rate/2+latency, block)
			for i := range blocks {
				h.do("param %d %d %g", i*block, c.knob, c.from+(to-c.from)*float64(i+1)/blocks)
			}
			defer h.do("unload")
			return h.bounce(2*blocks*block, block)
		}
		still, swept := sweep(c.from), sweep(c.to)
		if c.knob != pitch { // which leaves what sounds as it is
			within(t, c.name+": change in dB", differenceDB(swept, still, 0), -50, 20)
		}
		level := peakDB(swept)
		clicks := clicksDB(swept) - level
		t.Logf("%s: clicks at %.1f dB, and %.1f dB with no sweep", c.name, clicks, clicksDB(still)-level)
		within(t, c.name+": clicks in dB", clicks, math.Inf(-1), mostDB)
		if said := strings.TrimSpace(h.said()); said != "" {
			t.Errorf("the plug-in said %q", said)
		}
	}
}

func TestAStrikeTakesUpASweepOfHardnessOrPitchAtOnce(t *testing.T) {
	const block, blocks = 512, 20
	for _, c := range []struct {
		name     string
		knob     int
		from, to float64
	}{{"hardness", hardness, -0.75, 0.75}, {"pitch", pitch, 440, 415}} {
		h := newHost(t)
		strikeAfter := func(from, to float64) analysis.Sound {
			h.start("offline")
			defer h.do("unload")
			for i := range blocks {
				h.do("param %d %d %g", i*block, c.knob, from+(to-from)*float64(i)/(blocks-1))
			}
			h.bounce(blocks*block, block)
			h.chord(80)
			return h.bounce(rate/4, block)
		}
		swept := strikeAfter(c.from, c.to)
		within(t, c.name+": dB from a piano set at the sweep's end", differenceDB(swept, strikeAfter(c.to, c.to), 0), math.Inf(-1), -40)
		within(t, c.name+": dB from one left at its start", differenceDB(swept, strikeAfter(c.from, c.from), 0), -15, 20)
	}
}
