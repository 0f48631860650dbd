package sound

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// These are the differences between the ears of the MIT KEMAR (Gardner and Martin 1994, normal pinna), measured from its
// responses at every 10 degrees from straight ahead, in the octaves from 250 Hz to 4 kHz. The time is the peak of the cross-correlation.
var (
	kemarDB = [][5]float64{{}, {0.7, 1.4, 1.9, 2.9, 3.2}, {1.4, 2.7, 4.1, 5.5, 6.3}, {2, 3.8, 6.5, 7.4, 9.2}, {2.6, 4.5, 8.5, 8.3, 11.6}, {3, 5, 8.8, 9.8, 12.1}}
	kemarUS = [][5]float64{{}, {141, 127, 87, 87, 88}, {276, 251, 177, 176, 177}, {405, 369, 274, 267, 265}, {523, 475, 391, 353, 351}, {625, 570, 518, 427, 438}}
)

func kemar(table [][5]float64, degrees float64, octave int) float64 {
	row, share := math.Modf(math.Abs(degrees) / 10)
	return math.Copysign((1-share)*table[int(row)][octave]+share*table[int(row)+1][octave], degrees)
}

// crossSpectrum holds the spectra of both ears.
type crossSpectrum struct {
	left, right []complex128
	binHz       float64
}

func newCrossSpectrum(s analysis.Sound) crossSpectrum {
	const frames = 1 << 14
	fft := fourier.NewFFT(frames)
	of := func(samples []float32) []complex128 {
		faded := make([]float64, frames)
		for t := range faded {
			faded[t] = float64(samples[t]) * (1 + math.Cos(math.Pi*float64(t)/frames))
		}
		return fft.Coefficients(nil, faded)
	}
	return crossSpectrum{of(s.Left), of(s.Right), s.Rate / frames}
}

// differences are how much louder and earlier an octave is at the right ear. A tone's time is known only
// to within a period, so it is sought within half a period of a guess.
func (c crossSpectrum) differences(hz, guessUS float64) (db, us float64) {
	first, last := int(hz/math.Sqrt2/c.binHz), int(hz*math.Sqrt2/c.binHz)
	var left, right float64
	for i := first; i <= last; i++ {
		left += dsp.Power(c.left[i])
		right += dsp.Power(c.right[i])
	}
	best := -inf
	for lag := guessUS - 0.5e6/hz; lag < guessUS+0.5e6/hz; lag += 4 {
		var sum complex128
		step := cmplx.Rect(1, -2e-6*math.Pi*c.binHz*lag)
		turn := cmplx.Rect(1, -2e-6*math.Pi*c.binHz*lag*float64(first))
		for i := first; i <= last; i++ {
			sum += c.right[i] * cmplx.Conj(c.left[i]) * turn
			turn *= step
		}
		if real(sum) > best {
			best, us = real(sum), lag
		}
	}
	return dsp.PowerDB(right / left), us
}

func TestHeadphonesFollowKEMAR(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		speakers := pianotest.New(t, dry(settings...)...)
		for seat, topDegrees := range map[string]float64{"output.perspective=player": 30, "output.perspective=audience": -18, "output.distance_m=0.2": 42.8} {
			p := pianotest.New(t, dry(slices.Concat(settings, []string{"output.listening=headphones", seat})...)...)
			var worstDB, worstUS float64
			for note := 21; note <= 108; note += 7 {
				sound, degrees := p.Note(note, 90, 0.4), topDegrees*(float64(note)-64.5)/43.5
				spectrum := newCrossSpectrum(sound)
				for octave, hz := range [...]float64{250, 500, 1000, 2000, 4000} {
					wantedUS := kemar(kemarUS, degrees, octave)
					db, us := spectrum.differences(hz, wantedUS)
					worstDB = max(worstDB, math.Abs(db-kemar(kemarDB, degrees, octave)))
					worstUS = max(worstUS, math.Abs(us-wantedUS))
				}
			}
			within(t, seat+": the worst level, dB", worstDB, 0, 3)
			within(t, seat+": the worst time, us", worstUS, 0, 100)
			within(t, seat+": the first sample against speakers, frames", float64(firstFrame(p)-firstFrame(speakers)), -inf, 0)
		}
	})
}

func firstFrame(p pianotest.Piano) int {
	sound := p.Play(score{}.On(0.01, 30, 90), 0.03)
	for t, left := range sound.Left {
		if left != 0 || sound.Right[t] != 0 {
			return t
		}
	}
	return len(sound.Left)
}

// sideDB is the share of a sound that lies in the difference of its channels.
func sideDB(s analysis.Sound) float64 {
	swapped := analysis.Sound{Rate: s.Rate, Left: s.Right, Right: s.Left}
	return s.Minus(swapped).LevelDB(0, s.Seconds()) - s.LevelDB(0, s.Seconds()) - dsp.DB(2)
}

// monoLosses holds each of some keys in mono against itself in stereo.
func monoLosses(t *testing.T, step int, settings ...string) {
	stereo, mono := pianotest.New(t, settings...), pianotest.New(t, append(slices.Clone(settings), "output.listening=mono")...)
	var start, body []float64
	widest := -inf
	for note := 21; note <= 108; note += step {
		a, b := stereo.Note(note, 90, 1), mono.Note(note, 90, 1)
		widest = max(widest, sideDB(b))
		start = append(start, b.LevelDB(0, 0.3)-a.LevelDB(0, 0.3))
		body = append(body, b.LevelDB(0.3, 1)-a.LevelDB(0.3, 1))
	}
	within(t, "the widest key, dB", widest, -inf, -100)
	within(t, "the key that loses most, dB", slices.Min(start), -3, 0.5)
	within(t, "the key that gains most, dB", slices.Max(start), -0.5, 3)
	within(t, "the body that loses most, dB", slices.Min(body), -5, 0.5)
	within(t, "the median key, dB", analysis.Median(start), -1, 1)
}

func TestMonoLosesNoNote(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		monoLosses(t, 2, append(slices.Clone(settings), "voicing.evenness=0")...)
	})
}

func TestMonoLosesNoNoteOfARecordedLibrary(t *testing.T) {
	pianotest.Long(t)
	t.Parallel()
	for _, library := range []string{"splendid", "salamander"} {
		t.Run(library, func(t *testing.T) {
			monoLosses(t, 3, "voice=sample", "samples.path="+pianotest.Data(t, "pianos/"+library))
		})
	}
}

// opposed is a voice that knows nothing of listeners, and whose channels cancel.
type opposed struct{ frames int }

func (*opposed) Info() engine.VoiceInfo { return engine.VoiceInfo{Radiated: true} }
func (o *opposed) Clear()               { o.frames = 0 }

func (o *opposed) Render(_ *engine.Gesture, bus *engine.Bus) bool {
	for t := range bus.Left {
		o.frames++
		bus.Left[t] = float32(0.1 * math.Sin(0.05*float64(o.frames)))
		bus.Right[t] = -bus.Left[t]
	}
	return true
}

func TestMonoKeepsAPlugInWhoseChannelsCancel(t *testing.T) {
	t.Parallel()
	e, err := engine.New(&opposed{}, pianotest.Preset(t, dry("output.listening=mono")...).Engine, engine.Host{Rate: 48000})
	pianotest.Must(t, err)
	sound := analysis.Sound{Rate: 48000, Left: make([]float32, 24000), Right: make([]float32, 24000)}
	e.Process(nil, sound.Left, sound.Right)
	within(t, "the peak", sound.Cut(0.05, 0.5).Peak(), 0.09, 0.11)
}

func TestListeningAndDistanceChangeWithNoClickOrCutNote(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		p, preset := pianotest.New(t, settings...), pianotest.Preset(t, settings...)
		chord := score{}.On(0, 40, 70).On(0, 56, 70)
		plain := p.Play(chord, 2.6)
		sound := onward(p, p.Play(nil, 0), chord, 0.6)
		change := func(setting string, seconds float64) {
			pianotest.Must(t, preset.Apply(setting))
			pianotest.Must(t, p.Change(nil, preset.Engine))
			sound = onward(p, sound, nil, seconds)
		}
		for _, setting := range []string{"listening=headphones", "perspective=audience", "listening=mono", "perspective=player", "listening=speakers"} {
			change("output."+setting, 0.2)
		}
		for _, listening := range []string{"speakers", "headphones"} {
			change("output.listening="+listening, 0.01)
			for step := range 40 {
				change(fmt.Sprint("output.distance_m=", 0.2+float64(step)/4), 512.0/48000)
			}
		}
		within(t, "clicks, dBFS", click(sound, 0.55, 2.4), -inf, -90)
		for at := 0.6; at < 2.3; at += 0.1 {
			within(t, "the chord against unchanged, dB", cut(plain, sound, at, at+0.1), -6, 6)
		}
	})
}

func TestDistanceSoftensNarrowsAndAddsRoom(t *testing.T) {
	eachString(t, func(t *testing.T, preset string) {
		var run score
		for i := range 22 {
			run = run.On(0.05*float64(i), 30+3*(i*7%22), 90).Off(0.05*float64(i)+0.3, 30+3*(i*7%22))
		}
		var attack, width, room, level []float64
		for _, metres := range []float64{0.2, 0.5, 2, 10} {
			distance := fmt.Sprint("output.distance_m=", metres)
			p := pianotest.New(t, preset, distance, "room.model=chamber")
			whole, direct := p.Play(run, 2.5), pianotest.New(t, preset, distance, "room.level=0").Play(run, 2.5)
			short := p.Play(score{}.On(0, 60, 90).On(0, 64, 90).On(0, 67, 90).Off(0.1, 60).Off(0.1, 64).Off(0.1, 67), 0.9)
			var early float64
			for note := 48; note < 96; note += 4 {
				tone := p.Note(note, 90, 0.3)
				early += (tone.LevelDB(0, 0.03) - tone.LevelDB(0.03, 0.3)) / 12
			}
			attack = append(attack, early)
			width = append(width, sideDB(direct))
			room = append(room, short.LevelDB(0.5, 0.9)-short.LevelDB(0, 0.2))
			level = append(level, whole.LevelDB(0, 2.5))
		}
		t.Logf("attack %.1f, width %.1f, room %.1f, level %.1f", attack, width, room, level)
		within(t, "the attack from near to far, dB", attack[3]-attack[0], -inf, -2)
		within(t, "the range of the level, dB", slices.Max(level)-slices.Min(level), 0, 2.5)
		for i := range 3 {
			within(t, "a step of the width, dB", width[i+1]-width[i], -inf, -0.5)
			within(t, "a step of the room, dB", room[i+1]-room[i], 0, inf)
		}
		within(t, "the room from near to far, dB", room[3]-room[0], 15, inf)
	})
}

// BenchmarkHeadphones gives the time that a pedalled run takes on headphones, against that on speakers. The two take turns.
func BenchmarkHeadphones(b *testing.B) {
	const frames = 4096
	dir := b.TempDir()
	pianotest.Library(b, dir)
	for name, settings := range pianotest.Voices(dir) {
		b.Run(name, func(b *testing.B) {
			host := engine.Host{Rate: 48000, WholeBlocks: true, Offline: true}
			engines := [2]*engine.Engine{newEngine(b, host, settings...), newEngine(b, host, append(slices.Clone(settings), "output.listening=headphones")...)}
			sound := make([]float32, 2*frames)
			var ratios []float64
			for i := 0; b.Loop(); i++ {
				note := byte(30 + i*17%66)
				events := []engine.Event{{Status: 0xB0, Data1: 64, Data2: byte(127 * min(i%16, 1))}, {Status: 0x90, Data1: note, Data2: 80}, {Frame: frames - 1, Status: 0x80, Data1: note}}
				var seconds [2]float64
				for _, which := range [2]int{i % 2, 1 - i%2} {
					start := time.Now()
					engines[which].Process(events, sound[:frames], sound[frames:])
					seconds[which] = time.Since(start).Seconds()
				}
				ratios = append(ratios, seconds[1]/seconds[0])
			}
			b.ReportMetric(analysis.Median(ratios), "times-speakers")
		})
	}
}
