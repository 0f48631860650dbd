package program

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/measure/bench"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// BenchmarkLatency times notes that an outside client sends at every place in a buffer, from the
// frame in which they are sent to the frame in which they would leave the sound card.
func BenchmarkLatency(b *testing.B) {
	const rate, notes, gap = 48000, 128, 12001.0 / 48000
	h := newHome(b)
	h.jackd(rate, 128, "-S")
	p := h.playOnJACK()
	var s score
	for i := range notes {
		s = s.On(gap*float64(i), 72, 100).CC(gap*float64(i)+0.1, 120, 0)
	}
	var delays []float64
	own := pianotest.New(b, "preset="+configs.Default).Note(72, 100, 0.08).Onset() // the hammer's own time
	for b.Loop() {
		got := h.outsider(s, rate, gap*notes)
		for i := range notes {
			frames := (got.Cut(gap*float64(i), gap*float64(i)+0.08).Onset()-own)*rate + float64(got.playbackFrames)
			delays = append(delays, 1000*frames/rate)
		}
	}
	b.ReportMetric(analysis.Median(delays), "measured-ms")
	b.ReportMetric(p.interrupt().figures()["latency_ms"], "reported-ms")
	b.ReportMetric(slices.Max(delays)-slices.Min(delays), "jitter-ms")
}

func residentMB(b *testing.B, p *process) (mb float64) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Process.Pid))
	must(b, err)
	_, after, _ := strings.Cut(string(status), "VmRSS:")
	_, err = fmt.Sscan(after, &mb)
	must(b, err)
	return mb / 1024
}

// BenchmarkSoak plays the performances from an outside client for 30 minutes, changing preset, room
// and pitch in turn, one every 7 s. Meanwhile an idle client runs on a server of its own.
func BenchmarkSoak(b *testing.B) {
	const soak = 30 * time.Minute
	h, beside := newHome(b), newHome(b)
	h.server, beside.server = "aliquot-soak", "aliquot-idle"
	h.jackd(48000, 128)
	beside.jackd(48000, 128)
	files, err := filepath.Glob(pianotest.Data(b, "performances/[A-Z]*.mid"))
	must(b, err)
	const roomKnob, pitchKnob = 74, 75
	p := h.playOnJACK("--no-ui", "--learn", fmt.Sprint(roomKnob, "=room.model"), "--learn", fmt.Sprint(pitchKnob, "=tuning.pitch_hz"))
	var memory []float64
	var xruns, idle, changes int
	var idler sync.WaitGroup
	for b.Loop() {
		h.outsider(nil, 48000, 0.1) // builds the client
		idler.Go(func() {
			for range 20 {
				idle += beside.outsiderOn("system:capture_1", "system:capture_2", nil, 48000, soak.Seconds()/20).xruns
			}
		})
		for start, i := time.Now(), 0; time.Since(start) < soak; i++ {
			song, err := midiio.ReadFile(files[i%len(files)])
			must(b, err)
			s := score(song.Events)
			for at := 10.0; at < song.Seconds; at, changes = at+21, changes+1 {
				s = s.Send(at, 0xC0, []int{127, 126, 0, 125, 124, 3, 127}[changes%7], 0)
				s = s.CC(min(at+7, song.Seconds), roomKnob, changes%4*42).CC(min(at+14, song.Seconds), pitchKnob, 70+changes%20)
			}
			xruns += h.outsider(s.Pedal(song.Seconds+0.1, 0), 48000, song.Seconds+4).xruns
			memory = append(memory, residentMB(b, p))
		}
	}
	figures := p.interrupt().figures()
	idler.Wait()
	b.ReportMetric(slices.Max(memory[:len(memory)/2]), "MB-first-half")
	b.ReportMetric(slices.Max(memory[len(memory)/2:]), "MB-second-half")
	b.ReportMetric(figures["keys_down"], "stuck")
	b.ReportMetric(100*figures["load_p999"], "load-p99.9-%")
	b.ReportMetric(figures["late_callbacks"], "late")
	b.ReportMetric(float64(xruns), "xruns")
	b.ReportMetric(float64(idle), "idle-xruns")
}

func BenchmarkRenderMemory(b *testing.B) {
	song, err := midiio.ReadFile(pianotest.Data(b, "performances/Schubert_D783_no15_p14.mid"))
	must(b, err)
	var long score
	for lap := range 10 {
		for _, e := range song.Events {
			e.Seconds += float64(lap) * song.Seconds
			long = append(long, e)
		}
	}
	for h := newHome(b); b.Loop(); {
		once := h.run("render", h.song("a.mid", song.Events), "-o", "a.wav").memoryMB()
		b.ReportMetric(h.run("render", h.song("b.mid", long), "-o", "a.wav").memoryMB()/once, "ten-times-as-long")
	}
}

func TestBenchGivesEachRatioWithItsSpread(t *testing.T) {
	t.Parallel()
	need(t, "fluidsynth")
	h := newHome(t)
	var report struct {
		Files []struct {
			bench.Result
			Aliquot, FluidSynth bench.Used
			Others              []bench.Result
		}
	}
	must(t, json.Unmarshal([]byte(h.run("bench", "--json", h.song("a.mid", score{}.On(0, 60, 90).Off(0.5, 60))).stdout.String()), &report))
	file := report.Files[0]
	within(t, "ratio", file.Ratio*file.FluidSynth.CPUSeconds/file.Aliquot.CPUSeconds, 0.999, 1.001)
	for _, way := range append(file.Others, file.Result) {
		within(t, way.Way+": ratio", way.Ratio, max(way.Spread[0], 1e-3), way.Spread[1])
	}
	if last := file.Others[len(file.Others)-1]; !strings.HasPrefix(last.Way, "samples") {
		t.Errorf("the last way is %q", last.Way)
	}
}
