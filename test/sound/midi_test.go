package sound

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/cases"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestSequencersCases(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		for _, c := range cases.All() {
			t.Run("file/"+c.Name, func(t *testing.T) { c.Check(t, cases.Stage{Play: p.FromFile(t), Plain: p.Play}) })
			if !c.FileOnly {
				t.Run("live/"+c.Name, func(t *testing.T) { c.Check(t, cases.Stage{Play: p.Live, Plain: p.Play}) })
			}
		}
	})
}

func TestRepeatedNotesAreEvenOnEveryKey(t *testing.T) {
	pianotest.Long(t)
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		worst := 0.0
		for note := 21; note <= 108; note++ {
			worst = max(worst, cases.Swing(p.Play, note, []int{40, 80, 120}[note%3], 8), cases.Swing(p.Play, note, 80, []float64{5, 6.5, 12}[note%3]))
		}
		within(t, "widest swing, dB", worst, 0, 7)
	})
}

func TestCountingNotesHoldsAKeyLive(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		p, twice := pianotest.New(t, append(settings, "midi.count_notes=true")...), score{}.On(0, 60, 80).On(0.5, 60, 80)
		counted, held := p.Live(twice.Off(0.75, 60).Off(2, 60), 3), p.Live(twice, 3)
		within(t, "before the second off, dB", cut(held, counted, 1.7, 2), -0.1, 0.1)
		within(t, "after it, dB", cut(held, counted, 2.7, 3), 25, inf)
	})
}

func TestChannelTenAloneIsAPiano(t *testing.T) {
	t.Parallel()
	p, ten := pianotest.New(t), score{}.Send(0.1, 0x99, 60, 80)
	want := p.Play(score{}.On(0.1, 60, 80), 0.3)
	within(t, "live, dB", cut(want, p.Live(ten, 0.3), 0, 0.3), -0.01, 0.01)
	within(t, "in a GM file, dB", cut(want, p.FromFile(t)(ten.Exclusive(0, cases.GMOn...), 0.3), 0, 0.3), -0.01, 0.01)
}

func TestFadersPartAndStopWithoutAClick(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		both := score{}.Pedal(0, 127).CC(0, 7, 70).Send(0, 0xB1, 7, 70).On(0.1, 40, 100).Send(0.1, 0x91, 56, 100)
		plain := p.Play(both, 1.2)
		nudged := p.Play(both.Send(0.6, 0xB1, 11, 126), 1.2)
		within(t, "a step of one fader changes the sound by, dB", nudged.Minus(plain).LevelDB(0.6, 1.2)-plain.LevelDB(0.6, 1.2), -inf, -35)
		for name, s := range map[string]score{"a fader's jump": both.Send(0.6, 0xB1, 7, 20), "All Sound Off": both.Send(0.6, 0xB1, 120, 0)} {
			within(t, name+": click, dBFS", click(p.Play(s, 1.2), 0.55, 1.2), -inf, -90)
		}
	})
}

// plainVoice knows nothing of faders, as one written for an earlier release.
type plainVoice struct{ engine.Voice }

func (v plainVoice) Info() engine.VoiceInfo { return engine.VoiceInfo{Tunings: v.Voice.Info().Tunings} }

func TestVoiceWithNoFadersPlaysQuietChannelsSoftly(t *testing.T) {
	t.Parallel()
	p, held := pianotest.New(t), score{}.On(0, 48, 80)
	pianotest.Must(t, p.Change(plainVoice{pianotest.New(t).Voice}, pianotest.Preset(t).Engine))
	with := func(volume int) float64 {
		return p.Play(held.Send(0, 0xB1, 7, volume).Send(0.3, 0x91, 73, 100), 0.6).Minus(p.Play(held, 0.6)).LevelDB(0.3, 0.6)
	}
	within(t, "CC7 at 50, dB", with(50)-with(100), -15, -9)
	within(t, "CC7 at 0, dB", with(0)-with(100), -inf, -40)
}

func TestEveryKeyBendsToItsPitch(t *testing.T) {
	pianotest.Long(t)
	eachVoice(t, func(t *testing.T, settings ...string) {
		p, worst := pianotest.New(t, dry(append(settings, "voicing.knock_db=-60", "voicing.ring_db=-60")...)...), 0.0
		for note := 21; note <= 108; note++ {
			bend := []int{48, 80, 55, 75}[note%4]
			heard := piano.Hz(float64(note))
			if note < 45 { // the first partial is too weak, and too low, to measure to a cent
				heard *= 4
			}
			hz := cases.PitchHz(p.Play, nil, note, heard) * dsp.Ratio(float64(bend-64)*200/64)
			worst = max(worst, math.Abs(dsp.Cents(cases.PitchHz(p.Play, score{}.Send(0, 0xE0, 0, bend), note, hz)/hz)))
		}
		within(t, "worst, cents", worst, 0, 1)
	})
}

func TestBendCanBeTurnedOff(t *testing.T) {
	t.Parallel()
	within(t, "Hz", cases.PitchHz(pianotest.New(t, "midi.bend=false").Play, score{}.Send(0, 0xE0, 0, 48), 69, 440), 439.5, 440.5)
}

func TestQuarterTonesOnOnePitchRingTogether(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		sound := p.Play(score{}.Send(0, 0xE1, 0, 80).On(0, 69, 80).Send(0.2, 0x91, 69, 80), 1.5).Spectrum(0.3, 1.5)
		within(t, "one against the other, dB", sound.BandDB(437, 443)-sound.BandDB(450, 456), -12, 12)
	})
}

func TestResonanceFollowsALastingRetuning(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		for _, model := range []string{"bank", "strings"} {
			p, played := pianotest.New(t, append(settings, "resonance.model="+model)...), score{}.On(0.1, 45, 1).On(0.5, 69, 120).Off(0.9, 69)
			usual, sharp := p.Play(played, 3.5).Spectrum(2, 3.5), p.Play(append(cases.RPN(1, 96, 0), played...), 3.5).Spectrum(2, 3.5)
			within(t, model+": the ring moves by, cents", dsp.Cents(sharp.PeakHz(430, 465)/usual.PeakHz(425, 455)), 47, 53)
			within(t, model+": its level, dB", sharp.BandDB(430, 465)-usual.BandDB(425, 455), -8, 8)
		}
	})
}

func TestKeyboardMapPlacesTheScale(t *testing.T) {
	dir := t.TempDir()
	scale := pianotest.Write(t, dir, "just.scl", "Just\n7\n9/8\n5/4\n4/3\n3/2\n5/3\n15/8\n2/1\n")
	white := pianotest.Write(t, dir, "white.kbm", "\ufeff! White keys\r\n12\r\n36 ! first\r\n96\r\n60\r\n60\r\n256.0\r\n7\r\n! Mapping\r\n0\r\nx\r\n1\r\nX\r\n2\r\n3\r\nx\r\n4\r\nx\r\n5\r\nx\r\n6\r\n")
	eachVoice(t, func(t *testing.T, settings ...string) {
		p := pianotest.New(t, append(settings, "tuning.scala="+scale, "tuning.kbm="+white)...)
		for note, hz := range map[int]float64{60: 256, 64: 320, 69: 256 * 5.0 / 3, 55: 192, 74: 576} {
			within(t, piano.Name(note)+": cents off", dsp.Cents(cases.PitchHz(p.Play, nil, note, hz)/hz), -1, 1)
		}
		within(t, "peak of keys left out", p.Play(score{}.On(0, 61, 100).On(0, 24, 100).On(0, 100, 100), 0.2).Peak(), 0, 0)
		within(t, "notes skipped", float64(p.Stats().NotesSkipped), 3, 3)
	})
}

// randomStream is notes and controllers on a coarse grid of ticks, so that many share one.
func randomStream(t *rapid.T, contradictory bool) (s score) {
	controls := map[[3]int]bool{}
	for range rapid.IntRange(1, 120).Draw(t, "events") {
		tick, channel := rapid.IntRange(0, 20).Draw(t, "tick"), rapid.SampledFrom([]int{0, 0, 1, 2, 9, 15}).Draw(t, "channel")
		at, note, value := float64(tick)/20, rapid.IntRange(58, 64).Draw(t, "note"), rapid.SampledFrom([]int{0, 30, 80, 120, 127}).Draw(t, "value")
		switch kind := rapid.IntRange(0, 9).Draw(t, "kind"); {
		case kind < 4:
			s = s.Send(at, 0x90+channel, note, max(value, 30))
		case kind < 7:
			s = s.Send(at, 0x80+channel, note, 64)
		case contradictory && kind == 9:
			s = append(s, []score{score{}.Exclusive(at, cases.XGOn...), score{}.Send(at, 0xE0+channel, 0, value), score{}.Send(at, 0xB0+channel, 120+note%2, 0)}[note%3]...)
		case contradictory || !controls[[3]int{tick, note}]: // two values of one controller have a meaning only by their order
			controls[[3]int{tick, note}] = true
			s = s.Send(at, 0xB0+channel, []int{64, 66, 67, 7, 0, 123, 11}[note-58], value)
		}
	}
	return s
}

func TestAnyStreamEndsInSilenceAfterItsReleases(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		file := p.FromFile(t)
		rapid.Check(t, func(t *rapid.T) {
			s := randomStream(t, true)
			for _, e := range s {
				if e.Status>>4 == 9 {
					s = s.Send(1.1, int(e.Status)-0x10, int(e.Data1), 64)
				} else if e.Status>>4 == 0xB && (e.Data1 == 64 || e.Data1 == 66) {
					s = s.Send(1.1, int(e.Status), int(e.Data1), 0)
				}
			}
			for way, play := range map[string]cases.Player{"live": p.Live, "file": file} {
				level, stats := play(s, 6).LevelDB(5.8, 6), p.Stats()
				if stats.KeysDown()+stats.SoundingKeys() > 0 || !(level < -80) {
					t.Fatalf("%s: %d keys are down and %d sound, at %.0f dBFS", way, stats.KeysDown(), stats.SoundingKeys(), level)
				}
			}
		})
	})
}

func TestOrderWithinATickDoesNotChangeWhichKeysSound(t *testing.T) {
	t.Parallel()
	p := pianotest.New(t)
	file := p.FromFile(t)
	rapid.Check(t, func(t *rapid.T) {
		s, end := randomStream(t, false), rapid.SampledFrom([]float64{0.34, 0.74, 1.5}).Draw(t, "end")
		state := func() string {
			file(s, end)
			stats := p.Stats()
			return fmt.Sprint(stats.Down[37:44], stats.Sounding[37:44], slices.Collect(func(yield func(bool) bool) {
				for _, lift := range stats.DamperLift[37:44] {
					yield(lift > 0.5)
				}
			}))
		}
		want, rng := state(), rand.New(rand.NewPCG(1, 1))
		for range 5 {
			if rng.Shuffle(len(s), func(i, j int) { s[i], s[j] = s[j], s[i] }); state() != want {
				t.Fatalf("keys down, sounding and undamped are\n%s, and in another order\n%s", want, state())
			}
		}
	})
}

func TestNotesSoundTheSameHoweverLongTheSilenceBeforeThem(t *testing.T) {
	for _, preset := range []string{"upright", "concert"} {
		after := func(frames int) analysis.Sound {
			at := (float64(frames) + 0.1) / pianotest.Rate
			notes := score{}.On(at, 72, 109).On(at, 48, 60).Off(at+0.25, 48).On(at+1.5, 48, 90)
			return pianotest.At(t, pianotest.Rate, pianotest.Preset(t, "preset="+preset)).Play(notes, at+2.1).Cut(at, at+2)
		}
		within(t, preset+": largest difference", after(0).Minus(after(31*engine.BlockFrames)).Peak(), 0, 0)
	}
}
