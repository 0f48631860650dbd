package sound

import (
	"fmt"
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestKeyPressedAgainOutlastsThePedal(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		held := score{}.On(0, 60, 90).Pedal(0.2, 127).Off(0.4, 60).On(0.6, 60, 90)
		within(t, "dB lost by lifting the pedal", p.Play(held, 2).LevelDB(1.5, 2)-p.Play(held.Pedal(0.8, 0), 2).LevelDB(1.5, 2), -4, 4)
	})
}

func TestSoftStrikeLeavesALoudRing(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		loud := score{}.Pedal(0, 127).On(0.1, 60, 120).Off(0.3, 60)
		within(t, "dB lost", p.Play(loud, 1.2).LevelDB(0.7, 1.2)-p.Play(loud.On(0.5, 60, 20), 1.2).LevelDB(0.7, 1.2), -2, 6)
	})
}

func TestOnePedalServesAllChannels(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		pedalled := score{}.Send(0, 0xB1, 64, 127).On(0.1, 60, 90).Off(0.3, 60)
		held := p.Play(score{}.On(0.1, 60, 90), 2).LevelDB(1.6, 2)
		within(t, "pedalled against held, dB", p.Play(pedalled, 2).LevelDB(1.6, 2)-held, -3, 8)
		within(t, "freed against held, dB", p.Play(pedalled.Send(0.6, 0xB1, 64, 0), 2).LevelDB(1.6, 2)-held, -inf, -30)
	})
}

func TestPedalThatRestsAboveZeroDampsFully(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		note := score{}.Pedal(0, 127).On(0.1, 48, 100).Off(0.3, 48)
		five := p.Play(note.Pedal(0.5, 5), 2)
		within(t, "5 against 0, dB", five.LevelDB(0.8, 1.2)-p.Play(note.Pedal(0.5, 0), 2).LevelDB(0.8, 1.2), -0.5, 0.5)
		within(t, "dB left", five.LevelDB(1.6, 2)-five.LevelDB(0.1, 0.5), -inf, -50)
	})
}

func TestStoppingADAWDampsAndSoundOffSilences(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		chord := score{}.Pedal(0, 127).On(0.1, 48, 90).On(0.1, 55, 90).On(0.1, 64, 90)
		stopped := p.Play(chord.CC(0.5, 123, 0).CC(0.5, 121, 0), 2)
		within(t, "dB left", stopped.LevelDB(1.6, 2)-stopped.LevelDB(0.1, 0.5), -inf, -50)
		hushed := p.Play(chord.CC(0.5, 120, 0), 1)
		within(t, "peak after 10 ms", hushed.Cut(0.51, 1).Peak(), 0, 0)
		within(t, "click, dB", hushed.Spectrum(0.49, 0.515).BandDB(10000, 24000)-hushed.LevelDB(0.45, 0.5), -inf, -55)
		within(t, "a note that comes with the hush, dBFS", p.Play(chord.CC(0.5, 120, 0).On(0.5, 72, 90), 1).LevelDB(0.52, 0.7), -45, 0)
	})
}

func TestResetWhileIdleIsDigitalSilence(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		var reset score
		for channel := range 16 {
			reset = reset.Send(0.1, 0xB0+channel, 64, 0).Send(0.1, 0xB0+channel, 123, 0)
		}
		within(t, "peak", p.Play(reset, 0.5).Peak(), 0, 0)
	})
}

func TestVelocityZeroIsARelease(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		note := score{}.On(0, 60, 90)
		zero, off := pianotest.New(t, settings...).Play(note.On(0.2, 60, 0), 0.6), pianotest.New(t, settings...).Play(note.Off(0.2, 60), 0.6)
		if !slices.Equal(zero.Left, off.Left) || off.LevelDB(0.5, 0.6) > off.LevelDB(0.1, 0.2)-15 {
			t.Error("a note-on with velocity 0 is not a note-off with velocity 64")
		}
	})
}

func TestFineVelocityServesOneNoteOfItsChannel(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		level := func(s score) float64 { return p.Play(s, 0.5).LevelDB(0.25, 0.5) }
		low, high := level(score{}.On(0.2, 60, 64)), level(score{}.On(0.2, 60, 65))
		share := func(s score) float64 { return (level(s.On(0.2, 60, 64)) - low) / (high - low) }
		within(t, "share of a step", share(score{}.CC(0, 88, 64)), 0.4, 0.6)
		within(t, "from another channel", share(score{}.Send(0, 0xB1, 88, 64)), -0.1, 0.1)
		within(t, "for a second note", share(score{}.CC(0, 88, 64).On(0, 21, 1).Off(0.01, 21)), -0.1, 0.1)
	})
}

func TestA4IsTheSameAtEveryRate(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		measure := func(rate int) (hz, level, decay float64) {
			s := pianotest.At(t, rate, pianotest.Preset(t, settings...)).Note(69, 85, 2)
			return s.Spectrum(0.05, 1.5).PeakHz(420, 460), s.LevelDB(0, 0.5), s.LevelDB(0, 0.5) - s.LevelDB(1.5, 2)
		}
		hz, level, decay := measure(48000)
		for _, rate := range []int{44100, 96000, 192000} {
			h, l, d := measure(rate)
			within(t, fmt.Sprint(rate, " Hz: cents"), dsp.Cents(h/hz), -0.2, 0.2)
			within(t, fmt.Sprint(rate, " Hz: level, dB"), l-level, -0.5, 0.5)
			within(t, fmt.Sprint(rate, " Hz: decay, dB"), d-decay, -1, 1)
		}
	})
}

func TestAllKeysAtOnceAllSoundAndNothingClips(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		p, unlimited := pianotest.New(t, settings...), pianotest.New(t, append(settings, "output.gain_db=-40")...)
		all := score{}.Pedal(0, 127)
		for note := 21; note <= 108; note++ {
			all = all.On(0.1, note, 127)
		}
		sound := p.Play(all, 0.4)
		stats := p.Stats()
		within(t, "keys that sound", float64(stats.SoundingKeys()), 88, 88)
		within(t, "peak", sound.Peak(), 0.5, 0.999)
		top := func(s analysis.Sound) float64 {
			return s.Spectrum(0.11, 0.4).BandDB(18000, 24000) - s.LevelDB(0.11, 0.4)
		}
		within(t, "pops above the tone's own top, dB", top(sound), -inf, max(top(unlimited.Play(all, 0.4))+1, -50))
	})
}

func TestEveryAttackSoundsOverEightySevenOthers(t *testing.T) {
	eachString(t, func(t *testing.T, chosen string) {
		p := pianotest.New(t, chosen, "output.gain_db=-30")
		for note := 21; note <= 108; note += 3 {
			others := score{}.Pedal(0, 127)
			for other := 21; other <= 108; other++ {
				if other != note {
					others = others.On(0, other, 127)
				}
			}
			with, without := p.Play(others.On(0.05, note, 127), 0.15), p.Play(others, 0.15)
			within(t, piano.Name(note)+" against alone, dB", with.Minus(without).LevelDB(0.05, 0.15)-p.Note(note, 127, 0.1).LevelDB(0, 0.1), -3, 3)
		}
	})
}

func TestEverythingSleepsAfterAChord(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		sound := p.Play(score{}.Pedal(0, 127).On(0, 24, 127).On(0, 60, 127).On(0, 100, 127), 120)
		if !p.Silent() || sound.Cut(115, 120).Peak() != 0 {
			t.Errorf("after two minutes the engine is still at work, at %.0f dBFS", sound.LevelDB(115, 120))
		}
	})
}
