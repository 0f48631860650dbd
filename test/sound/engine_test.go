package sound

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/host/demo"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
	"github.com/aliquot-piano/aliquot/voices"
)

func newEngine(t testing.TB, host engine.Host, settings ...string) *engine.Engine {
	preset := pianotest.Preset(t, settings...)
	voice, err := voices.New(preset, host)
	pianotest.Must(t, err)
	e, err := engine.New(voice, preset.Engine, host)
	pianotest.Must(t, err)
	t.Cleanup(e.Close)
	return e
}

func TestProcessAllocatesNothing(t *testing.T) {
	for name, settings := range voiceSettings(t) {
		// Offline, a sample voice reads its files on this goroutine; the first run does that, and is not counted.
		e, player := newEngine(t, engine.Host{Rate: 48000, Offline: name == "sample"}, settings...), midiio.NewPlayer(demo.Heavy(2), 48000)
		again := midiio.NewPlayer(demo.Heavy(2), 48000)
		left, right, events := make([]float32, 100), make([]float32, 100), make([]engine.Event, 0, 256)
		calls := 0
		process := func(events []engine.Event) {
			e.Process(events, left, right)
			calls++
		}
		play := func() {
			for *player = *again; !player.Done(); {
				process(player.Next(events, len(left)))
			}
			// Each run starts with a block, or the second might read a page further than the first.
			for process(append(events, engine.Event{Status: 0xB0, Data1: 120})); !e.Silent() || calls%engine.BlockFrames != 0; {
				process(nil)
			}
		}
		if first := allocationsInProcess(play); name == "sample" && first == 0 {
			t.Error("the count has missed the reading of the samples")
		}
		within(t, name+": allocations", allocationsInProcess(play), 0, 0)
	}
}

// allocatedUnder goes by the allocations' stacks, since the runtime's own goroutines allocate now and then.
func allocatedUnder(function string) (objects int64) {
	runtime.GC()
	size, _ := runtime.MemProfile(nil, true)
	records := make([]runtime.MemProfileRecord, size+1000)
	size, _ = runtime.MemProfile(records, true)
	for _, record := range records[:size] {
		for frames, more := runtime.CallersFrames(record.Stack()), true; more; {
			var frame runtime.Frame
			if frame, more = frames.Next(); strings.HasSuffix(frame.Function, function) {
				objects += record.AllocObjects
			}
		}
	}
	return objects
}

// allocationsIn counts those under a function during some work.
func allocationsIn(function string, work func()) float64 {
	before := allocatedUnder(function)
	usual := runtime.MemProfileRate
	runtime.MemProfileRate = 1
	work()
	runtime.MemProfileRate = usual
	after := allocatedUnder(function)
	return float64(after - before)
}

func allocationsInProcess(play func()) float64 {
	return allocationsIn("engine.(*Engine).Process", play)
}

func TestSamplesDoNotDependOnTheBlockSize(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		const frames = 96 * 1024
		play := func(whole bool, size func() int) []float32 {
			e := newEngine(t, engine.Host{Rate: 48000, WholeBlocks: whole, Offline: true}, settings...)
			player, left, right := midiio.NewPlayer(demo.Heavy(1), 48000), make([]float32, frames), make([]float32, frames)
			for at := 0; at < frames; {
				end := min(at+size(), frames)
				e.Process(player.Next(make([]engine.Event, 0, 512), end-at), left[at:end], right[at:end])
				at = end
			}
			return slices.Concat(left[e.Latency():][:frames-64], right[e.Latency():][:frames-64])
		}
		rng := rand.New(rand.NewPCG(1, 2))
		want := play(true, func() int { return 64 })
		for name, got := range map[string][]float32{
			"4096": play(true, func() int { return 4096 }), "1": play(false, func() int { return 1 }),
			"random": play(false, func() int { return rng.IntN(700) }),
		} {
			if !slices.Equal(got, want) || slices.Max(got) < 0.1 {
				t.Errorf("blocks of %s frames give other samples than blocks of 64", name)
			}
		}
	})
}

func TestStrikesAreExactToTheSample(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		for frame := 100.0; frame < 140; frame += 7 {
			rate := float64(p.Rate)
			onset := p.Play(score{}.On(frame/rate, 72, 100), 0.05).Onset() - p.Play(score{}.On(96/rate, 72, 100), 0.05).Onset()
			within(t, "frames late", onset*rate-(frame-96), -0.01, 0.01)
		}
	})
}

func TestRandomMIDILeavesNoNaNNoGrowthAndNoStuckNote(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		rapid.Check(t, func(t *rapid.T) {
			var s score
			for range rapid.IntRange(1, 300).Draw(t, "events") {
				at, channel := rapid.Float64Range(0, 1).Draw(t, "at"), rapid.IntRange(0, 2).Draw(t, "channel")
				number, value := rapid.IntRange(0, 127).Draw(t, "number"), rapid.IntRange(0, 127).Draw(t, "value")
				switch kind := rapid.IntRange(0, 5).Draw(t, "kind"); kind {
				case 0:
					s = s.Send(at, 0xB0+channel, []int{64, 64, 66, 67, 88}[number%5], value)
				case 1:
					s = s.Send(at, 0xA0+16*(number%5)+channel, number, value)
					if number%5 == 0 && value == 127 { // This presses a key silently, and is let go like any other.
						s = s.Send(1.1, 0xA0+channel, number, 0)
					}
				default:
					s = s.Send(at, 0x90+channel, number, value).Send(min(at+0.1*float64(kind), 1.1), 0x80+channel, number, value)
				}
			}
			for channel := range 3 {
				s = s.Send(1.5, 0xB0+channel, 64, 0).Send(1.5, 0xB0+channel, 66, 0)
			}
			sound := p.Play(s, 4)
			if peak := sound.Peak(); !(peak < 1) {
				t.Fatalf("the peak is %v", peak)
			}
			if early, late := sound.LevelDB(1, 2), sound.LevelDB(3.5, 4); late > max(early-10, -100) {
				t.Fatalf("the level goes from %.1f to %.1f dB", early, late)
			}
			stats := p.Stats()
			if slices.Contains(stats.Down[:], true) || slices.Max(stats.DamperLift[:69]) > 0 || slices.Contains(stats.Sounding[:69], true) {
				t.Fatalf("a note is stuck: %v", stats.Sounding)
			}
		})
	})
}

// BenchmarkChord gives the median share of a buffer of 64 frames that ten fortissimo bass notes take as they are struck.
func BenchmarkChord(b *testing.B) {
	const rate, frames = 48000, 64
	e := newEngine(b, engine.Host{Rate: rate, WholeBlocks: true}, "preset=concert")
	chord, hush := []engine.Event{{Status: 0xB0, Data1: 64, Data2: 127}}, []engine.Event{{Status: 0xB0, Data1: 120}}
	for note := range byte(10) {
		chord = append(chord, engine.Event{Status: 0x90, Data1: 21 + 2*note, Data2: 127})
	}
	var loads []float64
	for sound := make([]float32, 2*rate); b.Loop(); {
		start := time.Now()
		e.Process(chord, sound[:frames], sound[rate:][:frames])
		loads = append(loads, time.Since(start).Seconds()*rate/frames)
		e.Process(hush, sound[:rate], sound[rate:])
	}
	b.ReportMetric(100*analysis.Median(loads), "%-of-a-buffer")
}
