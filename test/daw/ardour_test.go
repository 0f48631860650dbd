//go:build daw && linux

package daw

import (
	"math"
	"os"
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/host/demo"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// same is the difference, in dB, under which two sounds count as one.
const same = -80

var inf = math.Inf(1)

func performance(t *testing.T) *midiio.Song {
	if os.Getenv("ALIQUOT_TEST_DATA") == "" {
		return demo.Song()
	}
	song, err := midiio.ReadFile(pianotest.Data(t, "performances/Schubert_D783_no15_p14.mid"))
	must(t, err)
	// Ardour keeps only the last value that a controller has on one tick.
	var kept []midiio.Timed
	for i, e := range song.Events {
		if !slices.ContainsFunc(song.Events[i+1:], func(later midiio.Timed) bool {
			return e.Status&^15 == midi.ControlChange && later.Status == e.Status && later.Data1 == e.Data1 && later.Seconds-e.Seconds < 1.0/ticksPerSecond
		}) {
			kept = append(kept, e)
		}
	}
	song.Events = kept
	return song
}

func TestArdourBouncesWhatRenderDoes(t *testing.T) {
	song := performance(t)
	eachFormat(t, func(t *testing.T, p project) {
		p.record(song.Events, song.Seconds+1)
		p.choose("upright", "")
		said := p.ardour(`open() latency() set("Width", 1.5) export("first", %g) export("again", 5) save()`, song.Seconds)
		says(t, said, "latency is 32 frames")
		says(t, p.ardour(`open() show("Width") export("reopened", %g)`, song.Seconds), "Width is 1.500")
		state, _ := p.saved()
		says(t, state, `base = "upright"`, "width = 1.5")

		want := p.render(song.Events, "--preset=upright", "--set=output.width=1.5")
		within(t, "the first bounce against a render, dB", difference(p.sound("first.wav"), want, 0, song.Seconds), -inf, same)
		within(t, "the next, dB", difference(p.sound("again.wav"), want, 0, 5), -inf, same)
		within(t, "once reopened, dB", difference(p.sound("reopened.wav"), want, 0, song.Seconds), -inf, same)
	})
}

func TestArdourKeepsAMissingLibrarysPath(t *testing.T) {
	eachFormat(t, func(t *testing.T, p project) {
		chord := pianotest.Score{}.On(0.1, 48, 90).On(0.1, 64, 90).Off(1, 48).Off(1, 64).Sorted()
		p.record(chord, 2)
		p.choose("concert", "voice = \"sample\"\n[samples]\npath = \"/gone/Grand.sfz\"\n")
		p.ardour(`open() export("first", 1) set("Width", 1.5) save()`)
		within(t, "the modelled piano, dB", difference(p.sound("first.wav"), p.render(chord), 0, 1), -inf, same)
		state, _ := p.saved()
		says(t, state, "/gone/Grand.sfz", "voice = 'sample'", "width = 1.5")
	})
}

func TestArdourAutomatesTheVolume(t *testing.T) {
	eachFormat(t, func(t *testing.T, p project) {
		chord := pianotest.Score{}.On(0.1, 48, 90).On(0.1, 64, 90).Off(3, 48).Off(3, 64).Sorted()
		p.record(chord, 4)
		p.ardour(`open() automate("Volume", {{0, 0}, {1, 0}, {2, -12}, {4, -12}}) export("swept", 3)`)
		got, want := p.sound("swept.wav"), p.render(chord)
		within(t, "before the sweep, dB", got.LevelDB(0.1, 0.9)-want.LevelDB(0.1, 0.9), -0.1, 0.1)
		within(t, "after it, dB", got.LevelDB(2.3, 2.9)-want.LevelDB(2.3, 2.9), -12.1, -11.9)
	})
}
