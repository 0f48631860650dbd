package performance

import (
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/measure/capture"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

var hall = []string{"room.model=hall", "room.level=0.5"}

func TestTheMIDIIsFoundInItsSound(t *testing.T) {
	for _, c := range []struct {
		name                      string
		clock                     clock
		midiSeconds, soundSeconds float64
		pitch                     string
		hz                        float64
	}{
		{"a sound that starts early and ends late", clock{7.013, 0}, 12, 24, "440", 440},
		{"a stretch of a long piece, with drift", clock{-200.4, 0.0015}, 400, 25, "446", 446},
		{"a semitone flat", clock{-3, -0.0004}, 20, 14, "415", 415},
		{"between two semitones", clock{0.5, 0}, 12, 12, "452.5", 452.5},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			score := improvise(1, c.midiSeconds, notesBetween(36, 84), true)
			preset := pianotest.Preset(t, append(slices.Clone(hall), "tuning.pitch_hz="+c.pitch)...)
			a, err := align(t.Context(), lowered(t, record(t, preset, score, c.clock, c.soundSeconds)), notesOf(songOf(score)))
			pianotest.Must(t, err)
			for _, n := range []note{a.heard[0], a.heard[len(a.heard)-1]} {
				pianotest.Within(t, "error, s", a.at(n.on)-c.clock.at(n.on), -0.01, 0.01)
			}
			pianotest.Within(t, "error, cents", a.cents-dsp.Cents(c.hz/440), -10, 10)
			pianotest.Within(t, "notes left out", float64(len(a.within)-len(a.heard)), 0, 0)
		})
	}
}

func TestOnlyTheStretchThatMatchesIsUsed(t *testing.T) {
	t.Parallel()
	score := improvise(2, 30, notesBetween(36, 84), false)
	sound := lowered(t, record(t, pianotest.Preset(t), score, clock{}, 30))
	cut := int(20 * sound.Rate)
	sound.Left, sound.Right = slices.Delete(sound.Left, cut, cut+9000), slices.Delete(sound.Right, cut, cut+9000)
	p, match, err := newPiece(t.Context(), sound, songOf(score))
	pianotest.Must(t, err)
	pianotest.Within(t, "end, s", match.ToSeconds, 19, 22)
	pianotest.Within(t, "notes left out", float64(match.NotesUnheard), 30, 70)
	pianotest.Within(t, "first onset, s", p.Sound.Onset()-p.notes[0].on, -0.01, 0.02)
}

func TestAPieceThatStartsMidwayHasItsPedal(t *testing.T) {
	song := songOf(pianotest.Score{}.Pedal(0, 20).On(1, 60, 70).Pedal(2, 127).On(6, 62, 70).Off(7, 62).Pedal(9, 0))
	notes := notesOf(retime(song, clock{offset: -5}, 10))
	if len(notes) != 1 || notes[0].on != 1 || notes[0].damped != 4 {
		t.Errorf("the notes are %+v; want one, struck at 1 s and held by the pedal until 4 s", notes)
	}
}

func TestWhatDoesNotBelongTogetherIsRefused(t *testing.T) {
	t.Parallel()
	const seconds, rate = 15, 16000
	scale := []int{48, 50, 52, 53, 55, 57, 59, 60, 62, 64, 65, 67}
	score := improvise(3, seconds, scale, false)
	music := lowered(t, record(t, pianotest.Preset(t), score, clock{}, seconds))
	mono := func(sample func() float64) analysis.Sound {
		samples := make([]float32, seconds*rate)
		for i := range samples {
			samples[i] = float32(sample())
		}
		return analysis.Sound{Rate: rate, Left: samples, Right: samples}
	}
	unrelated := ErrUnrelated.Error()
	for name, c := range map[string]struct {
		sound analysis.Sound
		song  *midiio.Song
		says  string
	}{
		"another piece in the same key and tempo": {music, songOf(improvise(4, 60, scale, false)), unrelated},
		"the same piece, slower":                  {music, retime(songOf(score), clock{drift: 0.08}, 20), unrelated},
		"noise":                                   {mono(rand.New(rand.NewPCG(1, 2)).NormFloat64), songOf(score), unrelated},
		"silence":                                 {mono(func() float64 { return 0 }), songOf(score), "is silent"},
		"no numbers":                              {mono(math.NaN), songOf(score), "is damaged"},
		"a moment":                                {music.Cut(0, 0.01), songOf(score), "too short"},
		"no notes":                                {music, &midiio.Song{}, "has 0 notes"},
	} {
		if _, _, err := newPiece(t.Context(), c.sound, c.song); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: the error is %v; want %q in it", name, err, c.says)
		}
	}
}

func TestARecordedPreludeIsNotTakenForItsFugue(t *testing.T) {
	t.Parallel()
	dir := pianotest.Data(t, "recitals/saar-2009")
	sound, err := capture.ReadLowered(t.Context(), filepath.Join(dir, "Bach_BWV875-01.mp3"), MostMinutes)
	pianotest.Must(t, err)
	find := func(name string) (Match, error) {
		song, err := midiio.ReadFile(filepath.Join(dir, name))
		pianotest.Must(t, err)
		_, match, err := newPiece(t.Context(), sound.Cut(30, 60), song)
		return match, err
	}
	match, err := find("Bach_BWV875-01.mid")
	pianotest.Must(t, err)
	pianotest.Within(t, "offset, s", match.OffsetSeconds+45*match.DriftPPM/1e6, -30.01, -29.99)
	if _, err := find("Bach_BWV875-02.mid"); !errors.Is(err, ErrUnrelated) {
		t.Errorf("with the fugue's MIDI, the error is %v", err)
	}
}
