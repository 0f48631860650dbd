package calibrate

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/samples"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

var within = pianotest.Within

func apart(a, b analysis.Sound) float64 {
	x, y := a.FromOnset().Spectra(), b.FromOnset().Spectra()
	p, q := x.Picture(), y.Picture()
	return p.Distance(&q)
}

func distance(t *testing.T, preset *configs.Preset, notes []samples.Note) float64 {
	p, all := pianotest.At(t, rate, preset), mean{}
	for _, note := range notes {
		all.add(apart(pianotest.Read(t, note.Path), p.Note(note.Key, note.Velocity, 2.1)), 1)
	}
	return all.value()
}

func TestPresetsLieNearTheirRecordings(t *testing.T) {
	pianotest.Fits(t)
	for preset, library := range map[string]string{"grand": "splendid", "upright": "upright-kw"} {
		notes, _, err := samples.Notes(pianotest.Data(t, "pianos/"+library))
		pianotest.Must(t, err)
		within(t, preset+", dB", distance(t, pianotest.Preset(t, "preset="+preset), notes), 0, 3.5)
	}
}

// Keys differ so much that the recording of the next key, transposed, is the mark to meet.
func TestFitCarriesOverToKeysThatItHasNotHeard(t *testing.T) {
	pianotest.Fits(t)
	for _, library := range []string{"splendid", "upright-kw"} {
		notes, _, err := samples.Notes(pianotest.Data(t, "pianos/"+library))
		pianotest.Must(t, err)
		slices.SortStableFunc(notes, func(a, b samples.Note) int { return a.Velocity - b.Velocity })
		var halves [2][]samples.Note
		var next mean
		for i, note := range notes {
			if halves[i%2] = append(halves[i%2], note); i%2 == 1 && notes[i-1].Velocity == note.Velocity {
				below := pianotest.Read(t, notes[i-1].Path)
				below.Rate *= dsp.Ratio(100 * float64(note.Key-notes[i-1].Key))
				next.add(apart(below, pianotest.Read(t, note.Path)), 1)
			}
		}
		preset, _, err := Voice(t.Context(), Library(halves[0]), func(float64) {})
		pianotest.Must(t, err)
		preset.Piano.Voicing.Evenness = 0
		t.Logf("%s: the next key's recording is %.2f dB away", library, next.value())
		within(t, library+", dB", distance(t, preset, halves[1]), 0, next.value()+0.2)
	}
}

func TestFitFindsAKnownPianoAndSkipsBadNotes(t *testing.T) {
	pianotest.Long(t)
	dir, truth := t.TempDir(), pianotest.Preset(t, "preset=upright", "tuning.pitch_hz=435")
	p := pianotest.At(t, rate, truth)
	save := func(name string, s analysis.Sound) { pianotest.Save(t, filepath.Join(dir, name+".wav"), s) }
	for note := 33; note <= 93; note += 12 { // named an octave low, as some makers do
		save(fmt.Sprintf("A%d_mp", note/12-2), p.Note(note, 74, 3))
		save(fmt.Sprintf("A%d_ff", note/12-2), p.Note(note, 114, 3))
	}
	clipped := p.Note(62, 114, 3)
	for i, x := range clipped.Left {
		clipped.Left[i] = dsp.Clamp(30*x, -1, 1)
	}
	save("D3_ff", clipped)
	save("E3_ff", p.Play(nil, 3))
	save("F3_ff", p.Note(67, 114, 3))
	pianotest.Write(t, dir, "G3_ff.wav", "no sound")
	notes, _, err := samples.Notes(dir)
	pianotest.Must(t, err)
	preset, fit, err := Voice(t.Context(), Library(notes), func(float64) {})
	pianotest.Must(t, err)
	for _, want := range []string{"D3_ff.wav: it is clipped", "E3_ff.wav: it is silent", "F3_ff.wav: it is mislabelled", "G3_ff.wav: it is text and not sound"} {
		if skipped := strings.Join(fit.Skipped, "\n"); !strings.Contains(skipped, want) {
			t.Errorf("%q is not in:\n%s", want, skipped)
		}
	}
	within(t, "evenness", preset.Piano.Voicing.Evenness, 1, 1)
	within(t, "notes", float64(fit.Notes), 12, 12)
	within(t, "distance, dB", fit.DistanceDB, 0, 2.5)
	within(t, "concert pitch", preset.Piano.Tuning.PitchHz, 434.7, 435.3)
	within(t, "A3's inharmonicity, against the truth", preset.Piano.Keys[36].Inharmonicity/truth.Piano.Keys[36].Inharmonicity, 0.95, 1.05)
}
