package performance

import (
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func keyOf(preset *configs.Preset, note int) *stringing.Key {
	return &preset.Piano.Keys[note-piano.LowestNote]
}

func fitTo(t *testing.T, start *configs.Preset, sound string, score pianotest.Score, options Options) (*configs.Preset, Report) {
	t.Helper()
	fitted, report, err := Fit(t.Context(), start, []Pair{{Sound: sound, Song: songOf(score)}}, options)
	pianotest.Must(t, err)
	return fitted, report
}

func TestEachKeyIsCorrected(t *testing.T) {
	pianotest.Long(t)
	t.Parallel()
	const seconds, flat, stiff, bright, loud, short, unplayed = 30, 57, 48, 62, 67, 53, 58
	start := pianotest.Preset(t, original)
	wanted := pianotest.Preset(t, original, "tuning.pitch_hz=436", "output.gain_db=-15", "eq.bass_db=5", "eq.treble_db=-5", "room.level=0")
	keyOf(wanted, flat).Cents -= 12
	keyOf(wanted, stiff).Inharmonicity *= 1.5
	keyOf(wanted, bright).ShapeDB[2] += 8
	keyOf(wanted, loud).LevelDB += 4
	keyOf(wanted, short).Loss[0] += 6
	score := improvise(5, seconds, []int{48, 51, 53, 56, 57, 59, 62, 64, 66, 67}, false)
	take := pianotest.Save(t, filepath.Join(t.TempDir(), "take.wav"), record(t, wanted, score, clock{}, seconds))
	var shares []float64
	fitted, report := fitTo(t, start, take, score, Options{KeepRegulation: true, Progress: func(share float64) { shares = append(shares, share) }})

	for _, note := range []int{flat, stiff, bright, unplayed} {
		_, got := fitted.Piano.Voiced(note - piano.LowestNote)
		_, want := wanted.Piano.Voiced(note - piano.LowestNote)
		pianotest.Within(t, piano.Name(note)+": pitch, cents", dsp.Cents(got.FirstHz/want.FirstHz), -3, 3)
		pianotest.Within(t, piano.Name(note)+": stiffness, ratio", got.Inharmonicity/want.Inharmonicity, 0.8, 1.2)
	}
	// A partial's gain is measured on the sound, since several parameters share in it.
	before, after := pianotest.At(t, pianotest.Rate, start), pianotest.At(t, pianotest.Rate, fitted)
	gainDB := func(note int, number, from float64) float64 {
		hz, strike := number*piano.Hz(float64(note)), pianotest.Score{}.On(0, note, 70)
		level := func(p pianotest.Piano) float64 {
			return p.Play(strike, from+0.3).Spectrum(from, from+0.3).BandDB(0.95*hz, 1.05*hz)
		}
		return level(after) - level(before)
	}
	pianotest.Within(t, "the third partial over the second, dB", gainDB(bright, 3, 0.05)-gainDB(bright, 2, 0.05), 5, 10)
	pianotest.Within(t, "the loud key over another, dB", gainDB(loud, 1, 0.05)-gainDB(66, 1, 0.05), 2.5, 5.5)
	pianotest.Within(t, "the short key after 0.85 s, dB", gainDB(short, 1, 0.9)-gainDB(short, 1, 0.05), -7, -2)
	pianotest.Within(t, "a key that was right, dB", gainDB(64, 1, 0.05), -2, 2)
	pianotest.Within(t, "a key that was not played, dB", gainDB(unplayed, 1, 0.05), -2, 2)

	untold := strings.Join(report.Untold, "\n")
	if !strings.Contains(untold, "A0 to B2, C#3 to D3") || !strings.Contains(untold, "G#4 to C8") {
		t.Errorf("the keys that were not played are not in %q", untold)
	}
	if len(shares) < 3 || !slices.IsSorted(shares) || slices.Max(shares) > 1 {
		t.Errorf("the progress is %v", shares)
	}
	if len(configs.Changed(start, pianotest.Preset(t, original))) > 0 {
		t.Error("the fit has changed its start")
	}
}

func TestTheReportSaysWhatIsLeftOpen(t *testing.T) {
	var score pianotest.Score
	for i := range 50 {
		score = score.On(float64(i), 60, 64).Pedal(float64(i), 127*(i%2))
	}
	p := &piece{notes: notesOf(songOf(score))}
	p.Song = songOf(score)
	report := Report{Seconds: 50, Regulation: &Gain{}, Untold: []string{"the knock"}}
	report.describe(pianotest.Preset(t, "preset=grand", "voice=commuted"), []*piece{p}, Options{})
	said := strings.Join(slices.Concat(report.Untold, report.Unfitted), "\n")
	for _, want := range []string{"soft playing", "loud playing", "lasts 50 s", "the knock", "una corda", "only as a switch", "commuted voice cannot set"} {
		if !strings.Contains(said, want) {
			t.Errorf("%q is not in:\n%s", want, said)
		}
	}
}

// original is a regulation that never changes, so what the tests change keeps its size.
const original = "regulation=original"

// changedRegulation differs from that in each topic of the fit.
func changedRegulation(t *testing.T) *configs.Preset {
	t.Helper()
	p := pianotest.Preset(t, append(slices.Clone(hall), original)...)
	for i := range p.Engine.Dynamics.LevelDB {
		p.Engine.Dynamics.LevelDB[i] += 0.1 * (action.DynamicsVelocity(i) - 73)
	}
	p.Piano.Voicing.Sustain *= 0.7
	p.Piano.Voicing.KnockDB += 5
	p.Engine.Damper.FallMS *= 2
	p.Engine.Pedal.PartFrom -= 15
	p.Engine.Pedal.FullFrom -= 15
	p.Engine.Dynamics.SoftDB -= 3
	return p
}

func TestAChangedRegulationIsFoundAgainOrVeryNear(t *testing.T) {
	pianotest.Fits(t)
	const seconds = 60
	start, wanted := pianotest.Preset(t, original), changedRegulation(t)
	score := improvise(6, seconds, notesBetween(40, 80), true)
	dir := t.TempDir()
	wav, mp3 := pianotest.Save(t, filepath.Join(dir, "take.wav"), record(t, wanted, score, clock{offset: 3}, seconds+4)), filepath.Join(dir, "take.mp3")
	pianotest.Must(t, exec.CommandContext(t.Context(), pianotest.Need(t, "ffmpeg"), "-i", wav, "-b:a", "128k", mp3).Run())
	fitted, report := fitTo(t, start, mp3, score, Options{})
	pianotest.Within(t, "offset, s", report.Matches[0].OffsetSeconds, 2.99, 3.04) // A decoder may keep the encoder's delay.

	// Each trait is measured on a dry tone that the fit has not heard, since several parameters share in it.
	for name, trait := range traits {
		measure := func(preset *configs.Preset) (mean float64) {
			dry := *preset
			pianotest.Must(t, dry.Set("room.level", "0"))
			p := pianotest.At(t, pianotest.Rate, &dry)
			notes := []int{43, 50, 55, 60, 66, 71, 76}
			for _, note := range notes {
				mean += trait(p, note) / float64(len(notes))
			}
			return mean
		}
		before, want, got := measure(start), measure(wanted), measure(fitted)
		t.Logf("%s: from %.1f to %.1f dB; the piano has %.1f", name, before, got, want)
		if math.Abs(got-want) > math.Abs(before-want)/3 {
			t.Errorf("%s: the fit has come less than two thirds of the way", name)
		}
	}
	pianotest.Within(t, "knock, dB", fitted.Piano.Voicing.KnockDB-wanted.Piano.Voicing.KnockDB, -2, 2)
}

// traits are ratios of two levels, in dB.
var traits = map[string]func(p pianotest.Piano, note int) float64{
	"forte over piano": func(p pianotest.Piano, note int) float64 {
		return levelOf(p, strike(note, 100), 0) - levelOf(p, strike(note, 35), 0)
	},
	"a held note after 1.2 s": func(p pianotest.Piano, note int) float64 {
		return levelOf(p, strike(note, 70), 1.2) - levelOf(p, strike(note, 70), 0)
	},
	"a released note": func(p pianotest.Piano, note int) float64 {
		return levelOf(p, strike(note, 70).Off(0.4, note), 0.28) - levelOf(p, strike(note, 70), 0.28)
	},
	"half pedal": func(p pianotest.Piano, note int) float64 {
		held := strike(note, 70).Pedal(0, 60)
		return levelOf(p, held.Off(0.4, note), 0.6) - levelOf(p, held, 0.6)
	},
	"una corda": func(p pianotest.Piano, note int) float64 {
		return levelOf(p, strike(note, 70).CC(0, 67, 127), 0) - levelOf(p, strike(note, 70), 0)
	},
}

// strikeSeconds lets the pedals settle first.
const strikeSeconds = 0.2

func strike(note, velocity int) pianotest.Score {
	return pianotest.Score{}.On(strikeSeconds, note, velocity)
}

// levelOf is the level of a tone at some age.
func levelOf(p pianotest.Piano, score pianotest.Score, age float64) float64 {
	from := strikeSeconds + age
	return p.Play(score, from+0.15).LevelDB(from, from+0.15)
}
