package sample_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/dsp"
)

func TestEnvelopesAndLFOsFollowTheirCurves(t *testing.T) {
	c4 := score{}.On(0, 60, 127)
	for _, c := range []struct {
		opcodes       string
		score         score
		at, db, cents float64
	}{
		{"ampeg_attack=1 ampeg_attack_shape=2", c4, 0.5, -11.4, 0},
		{"ampeg_decay=1 ampeg_sustain=0 ampeg_decay_shape=0", c4, 0.5, -6, 0},
		{"ampeg_decay=1 ampeg_sustain=0 ampeg_decay_shape=2", c4, 0.5, -2.7, 0},
		{"ampeg_decay=1 ampeg_sustain=50 ampeg_decay_shape=0", c4, 0.7, -6, 0},
		{"ampeg_decay=1 ampeg_sustain=50 ampeg_decay_shape=0 ampeg_decay_zero=0", c4, 0.5, -2.5, 0},
		{"ampeg_decay=4 ampeg_sustain=0 ampeg_decay_oncc20=74", c4.CC(0.2, 20, 127), 0.7, -13.7, 0},
		{"ampeg_decay=4 ampeg_sustain=0 ampeg_decay_oncc20=74 ampeg_dynamic=1", c4.CC(0.2, 20, 127), 0.7, -4.4, 0},
		{"ampeg_release=1 ampeg_release_shape=0", c4.Off(0.2, 60), 0.7, -6, 0},
		{"ampeg_release=1 ampeg_release_shape=-6", c4.Off(0.2, 60), 0.7, -26.5, 0},
		{"ampeg_release=1 ampeg_release_shape=0 off_by=1 off_mode=normal <region> key=62 group=1 sample=*silence", c4.On(0.2, 62, 1).On(0.2, 62, 90), 0.7, -6, 0},
		{"pitcheg_depth=200 pitcheg_decay=1", c4, 0.25, 0, 150},
		{"pitcheg_vel2depth=100 pitcheg_attack=1 pitcheg_attack_shape=-2", c4, 0.5, 0, 73},
		{"pitcheg_depth=100 pitcheg_sustain=100 pitcheg_release=1 ampeg_release=100 ampeg_release_shape=9", c4.Off(0.2, 60), 0.7, 0, 50},
		{"amplfo_freq=0.5 amplfo_depth=6", c4, 0.5, 6, 0},
		{"amplfo_freq=0.5 amplfo_depth=6 amplfo_delay=0.6", c4, 0.5, 0, 0},
		{"amplfo_freq=0.5 amplfo_depth=6 amplfo_fade=1", c4, 0.5, 3, 0},
		{"amplfo_freq=0.5 amplfo_depthcc1=-6", c4.CC(0.3, 1, 127), 0.5, -6, 0},
		{"pitchlfo_freqcc1=0.5 pitchlfo_depthchanaft=50", c4.CC(0, 1, 127).Send(0, 0xD0, 127, 0), 0.5, 0, 50},
		{"cutoff=200 fillfo_freq=0.5 fillfo_depth=1200", c4, 0.5, -3, 0},
		{"lfo01_freq=0.5 lfo1_pitch=100", c4, 0.25, 0, 50},
		{"lfo1_freq=0.5 lfo1_pitch=100 lfo1_wave=1 lfo1_phase=0.5", c4, 0.25, 0, -71},
		{"lfo1_freq=1 lfo1_wave=4 lfo1_amplitude=50 lfo2_freq=1 lfo2_wave=6 lfo2_pitch=100", c4, 0.4, -6, -20},
		{"lfo1_wave=3 lfo1_volume_oncc20=-12 lfo1_volume_curvecc20=2", c4, 0.2, -12, 0},
		{"lfo1_wave=3 lfo1_eq2gain=-9 eq2_freq=400", c4, 0.2, -9, 0},
		{"volume_oncc128=6", c4.Send(0.1, 0xE0, 0, 0), 0.2, -6, 0},
		{"volume_oncc130=-6", c4.Send(0.1, 0xA0, 60, 127).Send(0.1, 0xA0, 61, 0), 0.2, -6, 0},
		{"volume_oncc1=-6", c4.CC(0, 1, 127).CC(0.1, 121, 0), 0.2, 0, 0},
	} {
		sound := open(t, library(t, "<region> sample=400.wav key=60 "+c.opcodes), "samples.pedal=library").Play(c.score, c.at+0.1)
		db, cents := sound.LevelDB(c.at-0.02, c.at+0.02)-full, dsp.Cents(sound.Spectrum(c.at-0.04, c.at+0.04).PeakHz(300, 500)/400)
		if !(math.Abs(db-c.db) < 0.3 && math.Abs(cents-c.cents) < 2) {
			t.Errorf("%s: %.1f dB and %.1f cents, want %g and %g", c.opcodes, db, cents, c.db, c.cents)
		}
	}
}

func TestRegionChangesItsGroupsLFOForItselfAlone(t *testing.T) {
	p := open(t, library(t, "<group> lfo1_volume=-6 lfo1_wave=3 <region> sample=400.wav lfo1_phase=0.6 <region> sample=1000.wav"))
	sound := p.Note(60, 127, 0.3)
	within(t, "its own phase", tone(sound, 400, 0.2, 0.3), 5.7, 6.3)
	within(t, "the group's", tone(sound, 1000, 0.2, 0.3), -6.3, -5.7)
}

func TestWildMotionStaysFiniteAndAllocatesNothing(t *testing.T) {
	names := strings.Fields(`lfo1_freq lfo1_pitch lfo1_volume lfo1_amplitude lfo1_pan lfo1_cutoff lfo1_resonance lfo1_eq1gain lfo1_eq1freq lfo1_phase
		lfo1_fade lfo1_wave pitcheg_depth pitcheg_attack pitcheg_attack_shape pitcheg_decay pitcheg_release_shape fileg_depth fileg_decay_shape
		ampeg_decay ampeg_sustain ampeg_decay_shape ampeg_decay_zero ampeg_release ampeg_release_shape ampeg_dynamic ampeg_decay_oncc1 cutoff polyphony`)
	random, values := rand.New(rand.NewPCG(1, 2)), []float64{0, 1, 12, 0.01, 5, -3, 90, 2400, -1e12, 1e12}
	for range 10 {
		sfz := ""
		for range 12 {
			sfz += "<region> sample=400.wav loop_mode=loop_continuous end=4000 amplitude=0.001"
			for _, name := range names {
				sfz += fmt.Sprintf(" %s=%g", name, values[random.IntN(len(values))])
			}
		}
		p := open(t, library(t, sfz), "samples.pedal=library")
		sound := p.Play(score{}.On(0, 60, 100).CC(0.1, 1, 90).Off(0.2, 60).On(0.3, 100, 100), 0.4)
		within(t, "peak", sound.Peak(), 0, 1)
		within(t, "allocations", testing.AllocsPerRun(1, func() { p.Process(nil, sound.Left[:256], sound.Right[:256]) }), 0, 0)
		within(t, "faults", float64(p.Stats().Faults), 0, 0)
	}
}
