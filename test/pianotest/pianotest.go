// Package pianotest renders short scores for tests.
package pianotest

import (
	"cmp"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/host/offline"
	"github.com/aliquot-piano/aliquot/internal/measure/bench"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

// Rate is the sample rate of Piano.
const Rate = 48000

// Dry are the settings that leave only the voice and its soundboard.
var Dry = []string{"resonance.model=off", "room.level=0"}

// Score is events in any order.
type Score []Event

// Event is a message at a time.
type Event = midiio.Timed

// Send adds a message.
func (s Score) Send(at float64, status, data1, data2 int) Score {
	return append(slices.Clip(s), midiio.Timed{Seconds: at, Status: byte(status), Data1: byte(data1), Data2: byte(data2)})
}

// On presses a key.
func (s Score) On(at float64, note, velocity int) Score { return s.Send(at, 0x90, note, velocity) }

// Off releases a key.
func (s Score) Off(at float64, note int) Score { return s.Send(at, 0x80, note, 64) }

// CC moves a controller.
func (s Score) CC(at float64, number, value int) Score { return s.Send(at, 0xB0, number, value) }

// Pedal moves the sustain pedal.
func (s Score) Pedal(at float64, value int) Score { return s.CC(at, 64, value) }

// Exclusive adds a system exclusive message, given without its F0 and F7.
func (s Score) Exclusive(at float64, body ...byte) Score {
	for i := range midi.Packets(body) {
		status, data1, data2 := midi.Packet(body, i)
		s = s.Send(at, int(status), int(data1), int(data2))
	}
	return s
}

// Sorted is the score in order of time.
func (s Score) Sorted() []midiio.Timed {
	return slices.SortedStableFunc(slices.Values(s), func(a, b midiio.Timed) int { return cmp.Compare(a.Seconds, b.Seconds) })
}

// Must stops the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Preset is the default piano with some settings, where "preset=NAME" first picks another.
func Preset(t testing.TB, settings ...string) *configs.Preset {
	t.Helper()
	name := configs.Default
	if len(settings) > 0 && strings.HasPrefix(settings[0], "preset=") {
		name = strings.TrimPrefix(settings[0], "preset=")
		settings = settings[1:]
	}
	preset, err := configs.Load(name)
	Must(t, err)
	for _, setting := range settings {
		Must(t, preset.Apply(setting))
	}
	return preset
}

// Piano plays scores, each from silence.
type Piano struct{ *offline.Piano }

// New builds the piano of Preset, at Rate or at that in ALIQUOT_TEST_RATE.
func New(t testing.TB, settings ...string) Piano {
	t.Helper()
	rate, _ := strconv.Atoi(os.Getenv("ALIQUOT_TEST_RATE"))
	return At(t, cmp.Or(rate, Rate), Preset(t, settings...))
}

// At builds a preset's piano at a sample rate.
func At(t testing.TB, rate int, preset *configs.Preset) Piano {
	t.Helper()
	piano, err := offline.New(preset, rate, nil)
	Must(t, err)
	t.Cleanup(piano.Close)
	return Piano{piano}
}

// Play renders the first seconds of a score.
func (p Piano) Play(score Score, seconds float64) analysis.Sound {
	p.Silence()
	left, right := p.Record(score.Sorted(), seconds)
	return analysis.Sound{Rate: float64(p.Rate), Left: left, Right: right}
}

// Live is Play with no looking ahead: the engine gets each event as it stands.
func (p Piano) Live(score Score, seconds float64) analysis.Sound {
	var events []engine.Event
	for _, e := range score.Sorted() {
		events = append(events, engine.Event{Frame: int(math.Round(e.Seconds * float64(p.Rate))), Status: e.Status, Data1: e.Data1, Data2: e.Data2})
	}
	frames := (int(seconds*float64(p.Rate))/engine.BlockFrames + 1) * engine.BlockFrames
	sound := analysis.Sound{Rate: float64(p.Rate), Left: make([]float32, frames), Right: make([]float32, frames)}
	p.Silence()
	p.Process(events, sound.Left, sound.Right)
	return sound.Cut(0, seconds)
}

// FromFile is Play by way of a MIDI file.
func (p Piano) FromFile(t testing.TB) func(Score, float64) analysis.Sound {
	path := filepath.Join(t.TempDir(), "score.mid")
	return func(score Score, seconds float64) analysis.Sound {
		Must(t, bench.Save(&midiio.Song{Events: score.Sorted()}, path))
		song, err := midiio.ReadFile(path)
		Must(t, err)
		p.Silence()
		left, right := p.RecordSong(*song, seconds)
		return analysis.Sound{Rate: float64(p.Rate), Left: left, Right: right}
	}
}

// Note renders one held note.
func (p Piano) Note(note, velocity int, seconds float64) analysis.Sound {
	return p.Play(Score{}.On(0, note, velocity), seconds)
}

// Within fails the test unless a figure lies in a range.
func Within(t testing.TB, what string, got, low, high float64) {
	t.Helper()
	if !(got >= low && got <= high) {
		t.Errorf("%s: %.4g, want %.4g to %.4g", what, got, low, high)
	} else if testing.Verbose() {
		t.Logf("%s: %.4g", what, got)
	}
}

// Eventually waits for something that another thread or program does.
func Eventually(t testing.TB, done func() bool, format string, args ...any) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for "+format, args...)
		}
	}
}

// Long skips a test that takes too long for "make check".
func Long(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("too long for -short")
	}
}

// Fits marks a test that fits a whole recorded piano, which takes minutes.
func Fits(t testing.TB) {
	t.Helper()
	if os.Getenv("ALIQUOT_TEST_FITS") == "" {
		t.Skip("make test-fits runs this")
	}
}
