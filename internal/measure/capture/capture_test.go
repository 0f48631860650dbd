package capture

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/host/demo"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

var must, within = pianotest.Must, pianotest.Within

const rate = pianotest.Rate

// player makes a take, and remembers what should be heard in it.
type player struct {
	score  pianotest.Score
	at     float64
	wanted []Heard
}

// play holds a key for some seconds. It should be heard with a velocity, or with 0 not at all.
func (p *player) play(key, velocity int, seconds float64, heardAs int) {
	p.at += 0.01 * float64(key%7)
	p.score = p.score.On(1+p.at, key, velocity).Off(1+p.at+seconds, key)
	if heardAs > 0 {
		p.wanted = append(p.wanted, Heard{1 + p.at, key, heardAs})
	}
	p.at += seconds + 0.2
}

// record adds hiss and hum.
func (p *player) record(t *testing.T, settings ...string) analysis.Sound {
	s, random := pianotest.New(t, append([]string{"preset=concert"}, settings...)...).Play(p.score, p.at+2), rand.New(rand.NewPCG(1, 2))
	for i := range s.Left {
		hum := 1e-3*math.Sin(dsp.Omega(50, rate)*float64(i)) + 5e-4*math.Sin(dsp.Omega(150, rate)*float64(i))
		s.Left[i] += float32(hum + dsp.Gain(-65)*random.NormFloat64())
		s.Right[i] += float32(hum + dsp.Gain(-65)*random.NormFloat64())
	}
	return s
}

// speak adds syllables, whose pitch glides as a voice's does.
func speak(s analysis.Sound, at float64, syllables int) {
	random, phase := rand.New(rand.NewPCG(3, 4)), 0.0
	for range syllables {
		seconds, hz, glide := 0.15+0.3*random.Float64(), 110+60*random.Float64(), 0.3*random.Float64()-0.2
		part := s.Cut(at, at+seconds)
		for i := range part.Left {
			x, sum := float64(i)/rate/seconds, 0.0
			phase += dsp.Omega(hz*(1+glide*x), rate)
			for n := 1.0; n < 16; n++ {
				sum += math.Sin(n*phase) / n
			}
			sample := float32(0.03 * sum * min(8*x, 1, 4*(1-x)))
			part.Left[i], part.Right[i] = part.Left[i]+sample, part.Right[i]+sample
		}
		at += seconds + []float64{0.05, 0.1, 0.9}[random.IntN(3)]
	}
}

func cough(s analysis.Sound, at float64) {
	random, part := rand.New(rand.NewPCG(5, 6)), s.Cut(at, at+0.3)
	for i := range part.Left {
		sample := float32(0.1 * random.NormFloat64() * math.Exp(-15*float64(i)/rate))
		part.Left[i], part.Right[i] = part.Left[i]+sample, part.Right[i]+sample
	}
}

func listen(t *testing.T, score *midiio.Song, sounds ...analysis.Sound) (Report, error) {
	r := Request{Score: score}
	for i, s := range sounds {
		r.Takes = append(r.Takes, Take{pianotest.Save(t, filepath.Join(t.TempDir(), "take.wav"), s), fmt.Sprint("take", i+1)})
	}
	_, report, err := find(t.Context(), r, t.TempDir(), func(float64) {})
	return report, err
}

func wantHeard(t *testing.T, got, wanted []Heard) {
	t.Helper()
	if !slices.EqualFunc(got, wanted, func(a, b Heard) bool {
		return a.Key == b.Key && a.Velocity == b.Velocity && math.Abs(a.Seconds-b.Seconds) < 0.015
	}) {
		t.Errorf("heard %.3v,\nwant  %.3v", got, wanted)
	}
}

func TestAnUntidyTakeOfAFlatPiano(t *testing.T) {
	t.Parallel()
	p := &player{at: 4}
	var coughAt float64
	for key := 45; key <= 69; key += 3 {
		switch key {
		case 51: // missed
			continue
		case 54: // let go too soon, and played again
			p.play(key, 50, 0.9, 0)
		case 63:
			coughAt = 1 + p.at + 1.5
		}
		if key != 57 {
			p.play(key, 50, 3, 55)
		}
		p.play(key, 105, 3, 102)
	}
	s := p.record(t, "tuning.pitch_hz=425")
	speak(s, 0.5, 5)
	cough(s, coughAt)
	s.Right = s.Left
	report, err := listen(t, nil, s)
	must(t, err)
	wantHeard(t, report.Heard, p.wanted)
	within(t, "Hz", report.PitchHz, 424, 426)
	want := []string{"A0 to F#2, D#3, C5 to C8: not heard", "A3: no soft note was heard", "D#4 at 0:35 of take1: it is let go or disturbed after 1.5 s"}
	if !slices.Equal(report.Again, want) {
		t.Errorf("to record again: %q", report.Again)
	}
}

func TestPassesFromLoudToSoftAndASecondTake(t *testing.T) {
	t.Parallel()
	first, second := &player{}, &player{}
	for _, strength := range [][2]int{{115, 112}, {80, 80}, {45, 47}} {
		for key := 84; key <= 89; key++ {
			if key == 86 && strength[0] == 80 {
				second.play(key, strength[0], 1.5, strength[1])
			} else {
				first.play(key, strength[0], 1.5, strength[1])
			}
		}
	}
	report, err := listen(t, nil, first.record(t), second.record(t))
	must(t, err)
	wantHeard(t, report.Heard, append(first.wanted, second.wanted...))
}

func TestAPianoASemitoneFlatShowsAtTheEndOfItsKeyboard(t *testing.T) {
	t.Parallel()
	p := &player{}
	for key := piano.LowestNote; key <= 33; key += 3 {
		p.play(key, 90, 3, 85)
	}
	report, err := listen(t, nil, p.record(t, "tuning.pitch_hz=415"))
	must(t, err)
	wantHeard(t, report.Heard, p.wanted)
}

func TestAMIDIFileGivesKeysAndVelocities(t *testing.T) {
	t.Parallel()
	p := &player{}
	for i, key := range []int{70, 61, 62, 63, 64, 90, 65} {
		p.play(key, 40+12*i, 2.2, 40+12*i)
	}
	s, song := p.record(t, "tuning.pitch_hz=415"), &midiio.Song{Events: p.score.On(p.at+1, 66, 80).Sorted()}
	for i := range song.Events { // it was started sooner, and its clock is slow
		song.Events[i].Seconds = 7 + 0.995*song.Events[i].Seconds
	}
	report, err := listen(t, song, s)
	must(t, err)
	wantHeard(t, report.Heard, p.wanted)
	if within(t, "Hz", report.PitchHz, 414, 416); !slices.Equal(report.Again, []string{"F#4 at velocity 80: it is not heard alone"}) {
		t.Errorf("to record again: %q", report.Again)
	}
	if _, err := listen(t, demo.Song(), s); err == nil || !strings.Contains(err.Error(), "not of this recording") {
		t.Errorf("another piece's MIDI file gives %v", err)
	}
}

func TestWhatIsNoTakeIsRefused(t *testing.T) {
	t.Parallel()
	speech, tune, one := (&player{at: 20}).record(t), &player{}, &player{}
	speak(speech, 1, 30)
	for _, key := range []int{64, 62, 60, 62, 64, 67, 64, 55, 60, 59, 62, 60} {
		tune.play(key, 80, 1, 0)
	}
	one.play(60, 80, 3, 0)
	for name, c := range map[string]struct {
		sound analysis.Sound
		words string
	}{
		"speech": {speech, "speech or a piece of music"}, "a slow tune": {tune.record(t), "speech or a piece of music"},
		"music":   {(&player{score: demo.Song().Events, at: 15}).record(t), "speech or a piece of music"},
		"silence": {pianotest.New(t).Play(nil, 3), "nothing is played"}, "a moment": {speech.Cut(1, 1.01), "nothing is played"},
		"one note": {one.record(t), "fewer than 4"},
	} {
		if _, err := listen(t, nil, c.sound); err == nil || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%s gives %v", name, err)
		}
	}
}

func TestTheRingOfAnEarlierNoteIsTakenOut(t *testing.T) {
	t.Parallel()
	const size, onset = 1 << 15, 2.0
	keys := pianotest.New(t, "preset=concert")
	old, own := keys.Note(48, 110, 5), pianotest.New(t, "preset=concert").Play(pianotest.Score{}.On(onset, 51, 60), 5)
	both := own.Minus(old).Cut(onset-float64(size)/rate, 5)
	clean := withoutOldLines(both, size, own.Pitch(51).Tuning)
	own, old = own.Cut(onset, 5), old.Cut(onset, 5)
	within(t, "the old note's first partial, dB", clean.Spectrum(0.3, 2).BandDB(128, 134)-old.Spectrum(0.3, 2).BandDB(128, 134), math.Inf(-1), -25)
	within(t, "the new one's, dB", clean.Spectrum(0, 2).BandDB(152, 159)-own.Spectrum(0, 2).BandDB(152, 159), -0.2, 0.2)
}
