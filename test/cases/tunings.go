package cases

import (
	"bytes"
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// RPN sets a registered parameter of channel 1 at the start.
func RPN(number, high, low int) score {
	return score{}.CC(0, 101, 0).CC(0, 100, number).CC(0, 6, high).CC(0, 38, low)
}

// PitchHz is the first partial of a note that is struck after some messages, near a frequency.
func PitchHz(play Player, setUp score, note int, nearHz float64) float64 {
	seconds := dsp.Clamp(300/nearHz, 0.9, 3)
	return play(setUp.On(0.05, note, velocity), seconds).Spectrum(0.1, seconds).PeakHz(nearHz/1.05, nearHz*1.05)
}

// moves checks that messages move A4 by some cents.
func (s Stage) moves(t *testing.T, what string, setUp score, cents float64) {
	t.Helper()
	want := PitchHz(s.Plain, nil, 69, 440) * dsp.Ratio(cents)
	within(t, what+": cents off", dsp.Cents(PitchHz(s.Play, setUp, 69, want)/want), -1, 1)
}

// tunes checks that they give a note a pitch, on the scale of MIDI notes.
func (s Stage) tunes(t *testing.T, what string, setUp score, note int, pitch float64) {
	t.Helper()
	within(t, what+": cents off", dsp.Cents(PitchHz(s.Play, setUp, note, piano.Hz(pitch))/piano.Hz(pitch)), -1, 1)
}

var tunings = []Case{
	{Name: "fine, coarse and master tuning", Check: func(t *testing.T, s Stage) {
		s.moves(t, "RPN 1", RPN(1, 96, 0), 50)
		s.moves(t, "RPN 2", RPN(2, 61, 0), -300)
		s.moves(t, "master", score{}.Exclusive(0, 0x7F, 0x7F, 4, 3, 0, 48).Exclusive(0, 0x7F, 0x7F, 4, 4, 0, 66), 175)
		s.moves(t, "GS", score{}.Exclusive(0, 0x41, 0x10, 0x42, 0x12, 0x40, 0, 0, 0, 4, 12, 8, 0x28), 20)
	}},
	{Name: "pitch bend", Check: func(t *testing.T, s Stage) {
		s.moves(t, "default range", score{}.Send(0, 0xE0, 0, 48), -50)
		s.moves(t, "range of 12", RPN(0, 12, 0).Send(0, 0xE0, 0, 100), 675)
		s.moves(t, "on another channel", score{}.Send(0, 0xE1, 0, 48), 0)
	}},
	{Name: "the MIDI Tuning Standard", Check: func(t *testing.T, s Stage) {
		s.tunes(t, "one key", score{}.Exclusive(0, 0x7F, 0x7F, 8, 2, 0, 1, 69, 69, 32, 0), 69, 69.25)
		s.tunes(t, "one key, far", score{}.Exclusive(0, 0x7E, 0x7F, 8, 7, 0, 0, 1, 69, 55, 96, 0), 69, 55.75)
		octave := []byte{0x7E, 0x7F, 8, 8, 3, 0x7F, 0x7F, 64, 64, 64, 64, 50, 64, 64, 64, 64, 64, 64, 64}
		s.tunes(t, "the octave", score{}.Exclusive(0, octave...), 64, 63.86)
		bulk := slices.Concat([]byte{0x7E, 0x7F, 8, 1, 0}, bytes.Repeat([]byte{' '}, 16))
		for note := range byte(128) {
			bulk = append(bulk, note/2+30, note%2*64, 0) // quarter tones
		}
		s.tunes(t, "a bulk dump", score{}.Exclusive(0, append(bulk, 0)...), 63, 61.5)
	}},
}
