package sound

import (
	"math"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestTuningSettingsMoveThePitch(t *testing.T) {
	t.Parallel()
	scale := pianotest.Write(t, t.TempDir(), "just.scl", "\ufeff! just.scl\r\nJust\r\n 12\r\n!\r\n16/15\r\n9/8\r\n6/5\r\n5/4\r\n4/3\r\n590.2 tritone\r\n3/2\r\n8/5\r\n5/3\r\n9/5\r\n15/8\r\n2\r\n")
	for _, c := range []struct {
		setting   string
		low, high int
		cents     float64
	}{
		{"tuning.temperament=equal", 60, 64, 400}, {"tuning.temperament=meantone", 60, 64, 386.3},
		{"tuning.temperament=pythagorean", 60, 64, 407.8}, {"tuning.temperament=werckmeister3", 60, 67, 696.1},
		{"tuning.temperament=kirnberger3", 60, 64, 386.3}, {"tuning.temperament=vallotti", 60, 64, 392.2},
		{"tuning.temperament=young", 60, 65, 498}, {"tuning.scala=" + scale, 60, 69, 884.4}, {"tuning.root=D", 48, 96, 4800},
	} {
		p := pianotest.New(t, dry("tuning.stretch=0", c.setting)...)
		hz := func(note int) float64 {
			return p.Note(note, 90, 1.5).Spectrum(0.05, 1.5).PeakHz(piano.Hz(float64(note)-0.5), piano.Hz(float64(note)+0.5))
		}
		within(t, c.setting+": cents", dsp.Cents(hz(c.high)/hz(c.low)), c.cents-1.5, c.cents+1.5)
	}
	within(t, "A4, Hz", pianotest.New(t, "tuning.pitch_hz=415").Note(69, 90, 1.5).Spectrum(0.05, 1.5).PeakHz(400, 450), 414.7, 415.3)
}

func TestVoicingSettingsDoWhatTheySay(t *testing.T) {
	t.Parallel()
	bright := func(s analysis.Sound) float64 { return math.Log2(s.Spectrum(0, 0.2).CentroidHz()) }
	level := func(from, to float64) func(analysis.Sound) float64 {
		return func(s analysis.Sound) float64 { return s.LevelDB(from, to) }
	}
	side := func(s analysis.Sound) float64 {
		return s.Minus(analysis.Sound{Rate: s.Rate, Left: s.Right, Right: s.Left}).LevelDB(0, 1)
	}
	wobble := func(s analysis.Sound) float64 {
		_, beat := s.Envelopes([]analysis.Band{{Low: 500, High: 550}}, 262, 0.02)[0].Between(0, 1.9).Beating()
		return beat.DepthDB
	}
	for _, c := range []struct {
		less, more []string
		measure    func(analysis.Sound) float64
		by         float64
	}{
		{[]string{"preset=mellow"}, []string{"preset=grand"}, bright, 0.1},
		{[]string{"preset=grand"}, []string{"preset=bright"}, bright, 0.1},
		{[]string{"touch.curve=2"}, nil, level(0, 1), 5},
		{[]string{"output.width=0.5"}, nil, side, 5.9},
		{[]string{"room.level=0"}, []string{"room.level=0.5", "room.seconds=2"}, level(2.5, 2.7), 6},
		{[]string{"voicing.sustain=0.5"}, nil, level(1.5, 2), 4},
		{[]string{"voicing.beating=0", "voicing.unison=0"}, []string{"voicing.beating=0", "voicing.unison=10"}, wobble, 3},
	} {
		measure := func(settings []string) float64 {
			return c.measure(pianotest.New(t, settings...).Play(score{}.On(0, 60, 85).Off(2, 60), 2.7))
		}
		if less, more := measure(c.less), measure(c.more); !(more > less+c.by) {
			t.Errorf("%v gives %.2f, and %v gives %.2f", c.less, less, c.more, more)
		}
	}
}

func TestPhantomPartialsGrowInTheLoudBass(t *testing.T) {
	eachString(t, func(t *testing.T, chosen string) {
		with, without := pianotest.New(t, dry(chosen)...), pianotest.New(t, dry(chosen, "voicing.phantom=0")...)
		share := func(velocity int) float64 {
			s := with.Note(28, velocity, 0.5)
			return s.Minus(without.Note(28, velocity, 0.5)).LevelDB(0, 0.5) - s.LevelDB(0, 0.5)
		}
		if chosen == "preset=grand" {
			within(t, "fortissimo, dB of the tone", share(125), -40, -15)
			within(t, "piano, dB of the tone", share(50), -inf, -50)
		} else { // the recordings have them even at their softest
			within(t, "from pianissimo to fortissimo, dB", share(125)-share(15), 15, inf)
		}
	})
}
