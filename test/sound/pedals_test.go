package sound

import (
	"fmt"
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/papers"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

var noiseless = []string{"pedal.noise_db=-60", "damper.noise_db=-60"}

func TestSweepingThePedalGivesEightRisingLevels(t *testing.T) {
	pianotest.Long(t)
	// The sweep takes every value of part pedal, and every eighth outside it, where the dampers stand still.
	var sweep []int
	pedal := pianotest.Preset(t).Engine.Pedal
	for value := range 128 {
		if value%8 == 0 || pedal.Lift(value) > 0 && pedal.Lift(value-1) < 1 {
			sweep = append(sweep, value)
		}
	}
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		for _, note := range []int{33, 48, 55, 69, 81} {
			steps, step, last := 0, -inf, -inf
			for _, value := range sweep {
				level := p.Play(score{}.Pedal(0, value).On(0.1, note, 100).Off(0.4, note), 1.2).LevelDB(0.9, 1.2)
				if value%2 == 0 && level < last-1 {
					t.Errorf("%s: CC64 %d leaves %.1f dB less than a lower value", piano.Name(note), value, last-level)
				}
				if last = max(last, level); level >= step+2 {
					steps, step = steps+1, level
				}
			}
			within(t, piano.Name(note)+": levels 2 dB apart", float64(steps), 8, 64)
		}
	})
}

func TestMovingPedalMakesNoZipperOrClick(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		chord := score{}.Pedal(0, 127).On(0.1, 36, 100).On(0.1, 55, 100).On(0.1, 64, 100).Off(0.3, 36).Off(0.3, 55).Off(0.3, 64)
		swept := chord
		for step := range 128 {
			swept = swept.Pedal(1+float64(step)/100, 127-step)
		}
		for name, s := range map[string]score{"swept": swept, "switched": chord.Pedal(1, 0).Pedal(1.07, 127).Pedal(1.3, 0)} {
			sound := p.Play(s, 2.5)
			within(t, name+": clicks, dB of the chord", click(sound, 0.95, 2.5)-sound.LevelDB(0.9, 1), -inf, -55)
		}
	})
}

func TestDamperNeverAddsEnergy(t *testing.T) {
	pianotest.Long(t)
	eachVoice(t, func(t *testing.T, settings ...string) {
		p := pianotest.New(t, dry(slices.Concat(settings, noiseless)...)...)
		for note := 21; note <= 89; note += 4 {
			held := p.Play(score{}.Pedal(0, 127).On(0.1, note, 127), 1.5).LevelDB(0.4, 1.5)
			for value := 0; value < 127; value += 12 {
				if gain := p.Play(score{}.Pedal(0, value).On(0.1, note, 127).Off(0.3, note), 1.5).LevelDB(0.4, 1.5) - held; gain > 0.5 {
					t.Errorf("%s gains %.1f dB at CC64 %d", piano.Name(note), gain, value)
				}
			}
		}
	})
}

func TestRepedalCatchesRingingBass(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		note := score{}.On(0, 33, 120).Off(0.5, 33)
		held, caught, lost := p.Note(33, 120, 2.5), p.Play(note.Pedal(0.55, 127), 2.5), p.Play(note, 2.5)
		within(t, "under the held note, dB", cut(held, caught, 2, 2.5), 1, 20)
		within(t, "over the damped note, dB", cut(caught, lost, 2, 2.5), 30, inf)
	})
}

func TestReversedAndShortPedalsPlayAsAPlainOne(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		play := func(up, half, down int) analysis.Sound {
			p := pianotest.New(t, append(settings, fmt.Sprint("pedal.up=", up), fmt.Sprint("pedal.down=", down))...)
			return p.Play(score{}.Pedal(0, down).On(0.1, 48, 100).Off(0.2, 48).Pedal(0.5, half).Pedal(1, up), 1.5)
		}
		plain := play(0, 64, 127)
		for _, other := range []analysis.Sound{play(127, 63, 0), play(20, 60, 100)} {
			for _, at := range []float64{0.3, 0.8, 1.2} {
				within(t, "dB apart", cut(plain, other, at, at+0.2), -1, 1)
			}
		}
	})
}

func noteLevel(s analysis.Sound, partialNote int, from, to float64) float64 {
	hz := piano.Hz(float64(partialNote))
	return s.Spectrum(from, to).BandDB(0.97*hz, 1.03*hz)
}

func TestSostenutoCatchesOnce(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		p.Play(score{}.On(0, 48, 90).CC(0.1, 66, 70).On(0.2, 60, 90).CC(0.3, 66, 100).Off(0.4, 48).Off(0.4, 60), 1)
		if stats := p.Stats(); stats.DamperLift[48-21] != 1 || stats.DamperLift[60-21] != 0 {
			t.Errorf("the dampers are at %v and %v", stats.DamperLift[48-21], stats.DamperLift[60-21])
		}
		s := p.Play(score{}.On(0, 48, 90).CC(0.1, 66, 70).On(0.2, 61, 90).CC(0.3, 66, 100).Off(0.4, 48).Off(0.4, 61), 2)
		within(t, "the caught note against held, dB", noteLevel(s, 48, 1.5, 2)-noteLevel(p.Note(48, 90, 2), 48, 1.5, 2), -1, 1)
		within(t, "the later note against held, dB", noteLevel(s, 61, 1.5, 2)-noteLevel(p.Note(61, 90, 2), 61, 1.3, 1.8), -inf, -25)
	})
}

func TestSilentKeyRingsInSympathy(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		for _, model := range []string{"bank", "strings"} {
			p := pianotest.New(t, append(settings, "resonance.model="+model)...)
			loud := score{}.On(0.501, 60, 120).Off(0.8, 60) // in a later block than the silence, at any rate
			with := p.Play(loud.On(0, 48, 1), 2.5)
			within(t, model+": peak before the loud note", with.Cut(0, 0.5).Peak(), 0, 0)
			within(t, model+": sympathy, dB", cut(with, p.Play(loud, 2.5), 2, 2.5), 8, inf)
			within(t, model+": against the note, dB", with.LevelDB(2, 2.5)-with.LevelDB(0.5, 0.8), -60, -15)
		}
	})
}

func TestSlowReleaseLandsLaterAndMoreSoftly(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		release := func(velocity, speed int) analysis.Sound {
			return p.Play(score{}.On(0, 60, velocity).Send(0.5, 0x80, 60, speed), 1)
		}
		within(t, "tone left after 80 ms, dB", cut(release(90, 10), release(90, 127), 0.56, 0.6), 3, 30)
		slow, fast := release(1, 10), release(1, 127)
		within(t, "thud later by, s", slow.Onset()-fast.Onset(), 0.04, 0.12)
		within(t, "thud softer by, dB", cut(fast, slow, 0.5, 1), 6, 20)
	})
}

func TestPedalNoiseFollowsTheFoot(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		var ramp score
		for value := range 128 {
			ramp = ramp.Pedal(3*float64(value)/127, value)
		}
		slow, stamp := p.Play(ramp, 4).Level(0.1).DB, p.Play(score{}.Pedal(0, 127), 4).Level(0.1).DB
		within(t, "stamp, dBFS", slices.Max(stamp), -70, -50)
		within(t, "ramp under stamp, dB", slices.Max(stamp)-slices.Max(slow), 8, 30)
		for i := slices.Index(slow, slices.Max(slow)) + 1; i < len(slow); i++ {
			if slow[i] > slow[i-1]+4 {
				t.Errorf("a second noise at %.1f s", float64(i)/10)
			}
		}
	})
}

func TestTopKeysHaveNoDampers(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		short := func(note int) float64 {
			return cut(p.Note(note, 100, 0.8), p.Play(score{}.On(0, note, 100).Off(0.1, note), 0.8), 0.5, 0.8)
		}
		within(t, "F#6 cut, dB", short(90), -0.1, 0.1)
		within(t, "C6 cut, dB", short(84), 6, inf)
	})
}

func TestUnaCordaSoftensByDegrees(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		play := func(value int) analysis.Sound { return p.Play(score{}.CC(0, 67, value).On(0, 60, 90), 1) }
		none, half, full := play(0), play(64), play(127)
		within(t, "half against none, dB", cut(none, half, 0, 0.3), 0.5, 5)
		within(t, "full against half, dB", cut(half, full, 0, 0.3), 0.5, 5)
		within(t, "brightness against none", full.Spectrum(0, 0.2).CentroidHz()/none.Spectrum(0, 0.2).CentroidHz(), 0.6, 0.995)
	})
}

// Collisions feed a weak partial, and what one strike has left must not be fed again by the next.
func TestAFigureRepeatedUnderPartPedalDoesNotSwell(t *testing.T) {
	for _, pedal := range []int{55, 70, 78} {
		figure := score{}.Pedal(0, pedal)
		for i := range 200 {
			note := []int{37, 49, 56, 65, 68, 73, 77, 80}[i%8]
			figure = figure.On(float64(i)/5, note, 85).Off(float64(i)/5+0.7, note)
		}
		sound := pianotest.New(t, "preset=concert").Play(figure, 40)
		for at := 8.0; at < 40; at += 8 {
			within(t, fmt.Sprint("pedal ", pedal, ": dB at ", at, " s"), sound.LevelDB(at, at+8)-sound.LevelDB(1.6, 4.8), -2, 2)
		}
	}
}

func TestFeltGrazesASoftChordThatNeverCollides(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		underFullPedal := func(more ...string) float64 {
			chosen := dry(append(settings, more...)...)
			p, touching := pianotest.New(t, chosen...), papers.PedalFor(pianotest.Preset(t, chosen...).Engine.Params, 0.03)
			chord := score{}.On(0.1, 55, 30).On(0.1, 59, 30).On(0.1, 62, 30).Off(1, 55).Off(1, 59).Off(1, 62)
			return cut(p.Play(chord.Pedal(0, 127), 2.5), p.Play(chord.Pedal(0, touching), 2.5), 2, 2.5)
		}
		grazed := underFullPedal()
		within(t, "under the same chord in full pedal, dB", grazed, 10, 40)
		within(t, "of which the grazing takes, dB", grazed-underFullPedal("damper.graze_loss=0"), 6, inf)
	})
}
