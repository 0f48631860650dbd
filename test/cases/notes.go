package cases

import (
	"fmt"
	"slices"
	"testing"
)

var notes = []Case{
	{Name: "an inner voice does not cut a held note", FileOnly: true, Check: func(t *testing.T, s Stage) {
		twice := score{}.On(0, 60, velocity).On(0.5, 60, velocity)
		within(t, "dB at 2.9 s", s.against(twice.Off(0.75, 60).Off(3, 60), twice, 2.6, 2.9), -0.1, 0.1)
		within(t, "dB at 4 s", s.against(twice.Off(0.75, 60).Off(3, 60), twice, 3.7, 4), -inf, -25)
		thrice := twice.On(1, 60, velocity)
		within(t, "with two inner notes, dB", s.against(thrice.Off(0.75, 60).Off(1.25, 60).Off(3, 60), thrice, 2.6, 2.9), -0.1, 0.1)
	}},
	{Name: "the earlier note's off does not end the later", Check: func(t *testing.T, s Stage) {
		twice := score{}.On(0, 60, velocity).On(0.5, 60, velocity)
		for _, late := range []float64{0, 0.003} {
			sound := s.Play(twice.Off(0.5+late, 60).Off(1.2, 60), 2)
			plain := s.Plain(twice, 2)
			within(t, "dB while held", sound.LevelDB(0.9, 1.2)-plain.LevelDB(0.9, 1.2), -0.5, 0.5)
			within(t, "dB after its own off", sound.LevelDB(1.8, 2)-plain.LevelDB(1.8, 2), -inf, -25)
		}
	}},
	{Name: "two ons and one off do not stick", Check: func(t *testing.T, s Stage) {
		twice := score{}.On(0, 60, velocity).On(0.3, 60, velocity)
		within(t, "dB", s.against(twice.Off(0.6, 60), twice, 1.2, 1.4), -inf, -25)
	}},
	{Name: "on and off at once is a short note", Check: func(t *testing.T, s Stage) {
		held := score{}.On(0, 60, velocity)
		sound := s.Play(held.Off(0, 60), 0.8)
		plain := s.Plain(held, 0.8)
		within(t, "attack, dB", sound.LevelDB(0, 0.04)-plain.LevelDB(0, 0.04), -6, 0.5)
		within(t, "dB left", sound.LevelDB(0.6, 0.8)-plain.LevelDB(0.6, 0.8), -inf, -25)
	}},
	{Name: "a doubled note is one strike", Check: func(t *testing.T, s Stage) {
		one := score{}.On(0, 72, velocity)
		for _, late := range []float64{0.001, 0.002, 0.003} {
			within(t, fmt.Sprint(late, " s apart, dB"), s.against(one.Send(late, 0x91, 72, velocity), one, 0, 0.3), -0.1, 0.1)
		}
		within(t, "after a soft one, dB", s.against(score{}.On(0, 72, 30).Send(0.002, 0x91, 72, velocity), one, 0, 0.3), -2, 2)
	}},
	{Name: "a repeated note is even", Check: func(t *testing.T, s Stage) {
		within(t, "swing, dB", Swing(s.Play, 60, velocity, 8), 0, 7)
	}},
}

// Swing is how far apart 16 strikes of a key lie under the pedal, in dB, at some strikes a second.
func Swing(play Player, note, velocity int, perSecond float64) float64 {
	const strikes, first = 16, 0.1
	s := score{}.Pedal(0, 127)
	levels := make([]float64, strikes)
	for i := range levels {
		s = s.On(first+float64(i)/perSecond, note, velocity).Off(first+(float64(i)+0.5)/perSecond, note)
	}
	sound := play(s, first+strikes/perSecond)
	for i := range levels {
		levels[i] = sound.LevelDB(first+float64(i)/perSecond, first+float64(i)/perSecond+0.06)
	}
	return slices.Max(levels) - slices.Min(levels)
}

var pedals = []Case{
	{Name: "an instant change of pedal clears the old harmony", Check: func(t *testing.T, s Stage) {
		const bass, high = 38, 73
		old := score{}.Pedal(0, 127).On(0.05, bass, 100)
		chord := func(s score) score {
			return s.On(0.5, high, velocity).On(0.5, 77, velocity).Off(0.56, high).Off(0.56, 77)
		}
		both, alone := s.Plain(chord(old.Off(0.3, bass)), 1.7), s.Plain(chord(score{}.Pedal(0, 127)), 1.7)
		for name, changed := range map[string]score{
			"on one tick":           old.Off(0.3, bass).Pedal(0.5, 0).Pedal(0.5, 127),
			"with a late note-off":  old.Pedal(0.5, 0).Pedal(0.502, 127).Off(0.504, bass),
			"in both hands' tracks": old.Send(0, 0xB1, 64, 127).Off(0.3, bass).Pedal(0.5, 0).Pedal(0.5, 127).Send(0.5, 0xB1, 64, 0).Send(0.5, 0xB1, 64, 127),
		} {
			sound := s.Play(chord(changed), 1.7)
			within(t, name+": the bass, dB", sound.Spectrum(1.3, 1.7).BandDB(60, 400)-both.Spectrum(1.3, 1.7).BandDB(60, 400), -inf, -30)
			within(t, name+": the chord, dB", firstPartial(sound, high, 1.3, 1.7)-firstPartial(alone, high, 1.3, 1.7), -3, 3)
		}
	}},
}
