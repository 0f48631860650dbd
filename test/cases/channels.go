package cases

import (
	"fmt"
	"testing"
)

var channels = []Case{
	{Name: "resets bring the volume back", Check: func(t *testing.T, s Stage) {
		note := score{}.On(0.1, 60, velocity)
		for name, reset := range map[string][]byte{"GM": GMOn, "GS": GSReset, "XG": XGOn} {
			within(t, name+", dB", s.against(note.CC(0, 7, 0).CC(0, 11, 20).Exclusive(0.01, reset...), note, 0.1, 0.3), -0.1, 0.1)
		}
	}},
	{Name: "master volume is obeyed", Check: func(t *testing.T, s Stage) {
		note := score{}.On(0.1, 60, velocity)
		for _, half := range [][]byte{{0x7F, 0x7F, 4, 1, 0, 64}, {0x41, 0x10, 0x42, 0x12, 0x40, 0, 4, 64, 0x7C}, {0x43, 0x10, 0x4C, 0, 0, 4, 64}} {
			within(t, fmt.Sprintf("% X, dB", half), s.against(note.Exclusive(0, half...), note, 0.1, 0.3), -12.1, -11.7)
		}
	}},
	{Name: "a quiet channel leaves another's note alone", Check: func(t *testing.T, s Stage) {
		held, other := score{}.On(0, 48, velocity), score{}.On(0.3, 73, velocity)
		sound := s.Play(held.Send(0, 0xB1, 7, 30).Send(0.3, 0x91, 73, velocity), 0.8)
		within(t, "the held note, dB", firstPartial(sound, 48, 0.4, 0.8)-firstPartial(s.Plain(held, 0.8), 48, 0.4, 0.8), -0.2, 0.2)
		within(t, "the quiet note, dB", firstPartial(sound, 73, 0.3, 0.6)-firstPartial(s.Plain(other, 0.8), 73, 0.3, 0.6), -23, -19)
		sound = s.Play(held.CC(0, 7, 30).Send(0.3, 0x91, 73, velocity), 0.8)
		within(t, "a quiet held note, dB", firstPartial(sound, 48, 0.4, 0.8)-firstPartial(s.Plain(held.CC(0, 7, 30), 0.8), 48, 0.4, 0.8), -1, 1)
	}},
	{Name: "a muted channel is not heard", Check: func(t *testing.T, s Stage) {
		soft := score{}.Pedal(0, 127).On(0.4, 60, 30)
		muted := soft.Send(0, 0xB1, 7, 0).Send(0.2, 0x91, 41, 127).Send(0.2, 0x91, 60, 127).Send(0.6, 0x91, 66, 127).Send(0.7, 0x91, 60, 127)
		sound := s.Play(muted, 1)
		plain := s.Plain(soft, 1)
		for _, at := range []float64{0.4, 0.6, 0.8} {
			within(t, fmt.Sprint("dB at ", at, " s"), sound.LevelDB(at, at+0.2)-plain.LevelDB(at, at+0.2), -1, 1)
		}
	}},
	{Name: "an idle channel's resets change nothing", Check: func(t *testing.T, s Stage) {
		held := score{}.Pedal(0, 127).On(0.1, 48, velocity).On(0.1, 64, velocity).Off(0.2, 48)
		within(t, "dB", s.against(held.Send(0.3, 0xB1, 120, 0).Send(0.35, 0xB1, 121, 0).Send(0.4, 0xB1, 64, 0), held, 0.7, 1), -0.05, 0.05)
	}},
	{Name: "All Sound Off stops its own channel", Check: func(t *testing.T, s Stage) {
		one := score{}.Pedal(0, 127).On(0.1, 48, velocity)
		both := one.Send(0.1, 0x91, 73, velocity).Send(0.2, 0x81, 73, 64)
		sound := s.Play(both.Send(0.3, 0xB1, 120, 0), 0.9)
		plain := s.Plain(both, 0.9)
		within(t, "its note, dB", firstPartial(sound, 73, 0.5, 0.9)-firstPartial(plain, 73, 0.5, 0.9), -inf, -15)
		within(t, "the other note, dB", firstPartial(sound, 48, 0.5, 0.9)-firstPartial(plain, 48, 0.5, 0.9), -0.3, 0.3)
	}},
	{Name: "drum parts are skipped", Check: func(t *testing.T, s Stage) {
		melody := score{}.On(0.05, 72, 50)
		for name, c := range map[string]struct {
			setUp   score
			channel int
		}{
			"channel 10": {nil, 9}, "channel 10 with bank 0": {score{}.Send(0, 0xB9, 0, 0), 9},
			"XG drums": {score{}.Send(0, 0xB2, 0, 127), 2}, "XG effects": {score{}.Send(0, 0xB2, 0, 126), 2},
			"GM2": {score{}.Send(0, 0xB2, 0, 120), 2}, "GS": {score{}.Exclusive(0, GSReset...).Exclusive(0, gsRhythm(3, 1)...), 2},
		} {
			drums := append(c.setUp, melody...).Send(0.01, 0xC0+c.channel, 0, 0).Send(0.1, 0x90+c.channel, 38, 127)
			within(t, name+", dB", s.against(drums, melody, 0.1, 0.3), -0.05, 0.05)
		}
	}},
	{Name: "a melody on channel 10 plays", Check: func(t *testing.T, s Stage) {
		other := score{}.On(0.05, 72, 50)
		for name, setUp := range map[string]score{
			"GM2": score{}.Send(0, 0xB9, 0, 121), "XG": score{}.Exclusive(0, XGOn...).Send(0, 0xB9, 0, 0),
			"GS": score{}.Exclusive(0, GSReset...).Exclusive(0, gsRhythm(0, 0)...), "XG part mode": score{}.Exclusive(0, 0x43, 0x10, 0x4C, 8, 9, 7, 0),
		} {
			within(t, name+", dB", s.against(append(setUp, other...).Send(0.1, 0x99, 48, 100), other.On(0.1, 48, 100), 0.1, 0.3), -0.05, 0.05)
		}
	}},
}
