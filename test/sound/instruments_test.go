package sound

import (
	"fmt"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/test/cases"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// eachWay plays the default piano live and from a file.
func eachWay(t *testing.T, test func(t *testing.T, p pianotest.Piano, play cases.Player), settings ...string) {
	t.Parallel()
	p := pianotest.New(t, settings...)
	t.Run("live", func(t *testing.T) { test(t, p, p.Live) })
	t.Run("file", func(t *testing.T) { test(t, p, p.FromFile(t)) })
}

// withChord adds a chord that is let go at 0.3 s.
func withChord(s score) score {
	for _, note := range []int{48, 55, 64} {
		s = s.On(0.1, note, 80).Off(0.3, note)
	}
	return s
}

// liftAfter is where a key's damper is once a score has been played for a time.
func liftAfter(p pianotest.Piano, play cases.Player, s score, seconds float64, note int) float64 {
	play(s, seconds)
	return float64(p.Stats().DamperLift[note-21])
}

func TestShorterLiftOfThePedalKeepsMore(t *testing.T) {
	eachWay(t, func(t *testing.T, _ pianotest.Piano, play cases.Player) {
		held := withChord(score{}.Pedal(0, 127))
		for name, lift := range map[string]func(seconds float64) score{
			"switch": func(seconds float64) score { return held.Pedal(0.5, 0).Pedal(0.5+seconds, 127) },
			"three steps": func(seconds float64) score {
				return held.Pedal(0.49, 64).Pedal(0.5, 0).Pedal(0.5+seconds, 64).Pedal(0.51+seconds, 127)
			},
		} {
			level := func(seconds float64) float64 { return play(lift(seconds), 1.6).LevelDB(1.3, 1.6) }
			longer := level(0.13)
			for _, seconds := range []float64{0.11, 0.09, 0.065, 0.04} {
				shorter := level(seconds)
				within(t, fmt.Sprint(name, ": kept by ", seconds, " s over the next longer lift, dB"), shorter-longer, 0, 15)
				longer = shorter
			}
			within(t, name+": a change in 10 ms against that, dB", level(0.01)-longer, -inf, -30)
		}
	})
}

func TestThreeStepPedalHasAUsefulMiddle(t *testing.T) {
	eachWay(t, func(t *testing.T, _ pianotest.Piano, play cases.Player) {
		level := func(value int) float64 {
			return play(withChord(score{}.Pedal(0, 127).Pedal(0.05, value)), 1.2).LevelDB(0.9, 1.2)
		}
		within(t, "under full pedal, dB", level(127)-level(64), 3, 25)
		within(t, "over no pedal, dB", level(64)-level(0), 10, inf)
	})
}

func TestOnlyAThreeStepPedalLeavesTheMap(t *testing.T) {
	eachWay(t, func(t *testing.T, p pianotest.Piano, play cases.Player) {
		const mapped, half = 14.0 / 34, 0.7
		for _, c := range []struct {
			values []int
			want   float64
		}{
			{[]int{0, 64}, half},
			{[]int{64, 127, 64, 64}, half},
			{[]int{0, 30, 64}, mapped},
			{[]int{0, 64, 65, 64}, mapped},
			{[]int{90, 127, 64}, mapped},
			{[]int{90, 0, 64, 127, 64, 0, 64, 127, 64}, half}, // The player has changed pedals.
		} {
			var s score
			for i, value := range c.values {
				s = s.Pedal(0.05*float64(i), value)
			}
			within(t, fmt.Sprint("lift after ", c.values), liftAfter(p, play, s, 0.8, 60), c.want-0.01, c.want+0.01)
		}
	}, "pedal.part_from=50", "pedal.full_from=84", "pedal.curve=1", "pedal.half_lift=0.7")
}

func TestDisklaviersSilentKeyLiftsItsDamper(t *testing.T) {
	eachWay(t, func(t *testing.T, p pianotest.Piano, play cases.Player) {
		silent := score{}.Send(0.1, 0xA0, 48, 127)
		for name, c := range map[string]struct {
			score
			want float64
		}{
			"down":                      {silent, 1},
			"down and up":               {silent.Send(0.2, 0xA0, 48, 0), 0},
			"struck and let go":         {silent.On(0.15, 48, 80).Off(0.2, 48), 0},
			"struck and held":           {silent.On(0.15, 48, 80).Send(0.2, 0xA0, 48, 0), 1},
			"pressure on a held key":    {silent.On(0, 48, 80).Send(0.2, 0xA0, 48, 0), 1},
			"pressure, and let go":      {silent.On(0, 48, 80).Off(0.2, 48), 0},
			"held by another channel":   {silent.Send(0, 0x91, 48, 80).Send(0.2, 0x81, 48, 64), 0},
			"slight pressure":           {score{}.Send(0.1, 0xA0, 48, 40), 0},
			"as its note ends":          {score{}.On(0, 48, 80).Off(0.1, 48).Send(0.1, 0xA0, 48, 127), 1},
			"caught by the sostenuto":   {silent.CC(0.15, 66, 127).Send(0.2, 0xA0, 48, 0), 1},
			"All Notes Off":             {silent.CC(0.2, 123, 0), 0},
			"Reset All Controllers":     {silent.CC(0.2, 121, 0), 0},
			"a choked cymbal in a band": {score{}.Send(0.1, 0xA9, 48, 127), 0},
		} {
			within(t, name+": lift", liftAfter(p, play, c.On(0, 100, 20), 0.7, 48), c.want, c.want)
		}
		loud := score{}.On(0.5, 60, 120).Off(0.8, 60)
		with := play(loud.Send(0.1, 0xA0, 48, 127), 2.5)
		within(t, "peak before the loud note", with.Cut(0, 0.49).Peak(), 0, 0)
		within(t, "sympathy, dB", cut(with, play(loud, 2.5), 2, 2.5), 8, inf)
	})
}

func TestOlderDisklaviersDepthIsUsed(t *testing.T) {
	eachWay(t, func(t *testing.T, p pianotest.Piano, play cases.Player) {
		for _, pedal := range []int{64, 67} {
			depths := func(status int) score {
				return withChord(score{}.Send(0, status, pedal, 20).Send(0.02, status, pedal, 66).Send(0.04, status, pedal, 68))
			}
			both := depths(0xB2).CC(0.02, pedal, 127)
			within(t, fmt.Sprint("CC", pedal, ": against the depth alone, dB"), cut(play(both, 1.2), play(depths(0xB0), 1.2), 0.1, 1.2), -0.1, 0.1)
		}
		resting := score{}.On(0, 100, 20).Send(0.1, 0xB2, 64, 20).Send(0.15, 0xB2, 64, 0)
		within(t, "lift under a switch that comes long after", liftAfter(p, play, resting.Pedal(1.3, 127), 1.5, 60), 1, 1)
		within(t, "lift when channel 3 is a second player", liftAfter(p, play, resting.Send(0, 0x92, 72, 80).Pedal(0.1, 127), 0.5, 60), 1, 1)
	})
}

// registered sets a registered parameter of a channel, which is counted from 0.
func registered(s score, channel, number, value int) score {
	return s.Send(0, 0xB0+channel, 101, 0).Send(0, 0xB0+channel, 100, number).Send(0, 0xB0+channel, 6, value)
}

func TestMPEZonePlaysEveryMember(t *testing.T) {
	eachWay(t, func(t *testing.T, p pianotest.Piano, play cases.Player) {
		lower := registered(nil, 0, 6, 15)
		for name, c := range map[string]struct {
			score
			want float64
		}{
			"lower zone": {lower, 14}, "upper zone": {registered(nil, 15, 6, 14), 14},
			"a zone that ends before channel 10": {registered(nil, 0, 6, 8), 13}, "a zone that is turned off": {registered(lower, 0, 6, 0), 13},
			"the manager's All Notes Off": {lower.CC(0.1, 123, 0), 0},
		} {
			s := c.score
			for channel := 1; channel < 15; channel++ {
				s = s.Send(0.05, 0x90+channel, 50+channel, 60)
			}
			play(s, 0.2)
			stats := p.Stats()
			within(t, name+": keys down", float64(stats.KeysDown()), c.want, c.want)
		}
	})
}

func TestMPEBendsByItsOwnRanges(t *testing.T) {
	eachWay(t, func(t *testing.T, _ pianotest.Piano, play cases.Player) {
		pitch := func(s score, nearHz float64) float64 {
			return play(s.Send(0.05, 0x92, 69, 80), 0.9).Spectrum(0.1, 0.9).PeakHz(nearHz/1.05, nearHz*1.05)
		}
		usual := pitch(nil, 440)
		zone := registered(nil, 0, 6, 15)
		for name, c := range map[string]struct {
			score
			cents float64
		}{
			"a member":                      {zone, 75},
			"with the manager's bend":       {zone.Send(0.01, 0xE0, 0, 48), 25},
			"another member's range":        {registered(zone, 5, 0, 24), 37.5},
			"the manager's range":           {registered(zone, 0, 0, 12), 75},
			"a zone that is turned off":     {registered(zone, 0, 6, 0), 3.125},
			"a zone that the other shrinks": {registered(zone, 15, 6, 13).Send(0.01, 0xE0, 0, 48), 75},
		} {
			want := usual * dsp.Ratio(c.cents)
			within(t, name+": cents off", dsp.Cents(pitch(c.Send(0.01, 0xE2, 0, 65), want)/want), -1.5, 1.5)
		}
	})
}
