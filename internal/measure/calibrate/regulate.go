package calibrate

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// regulate evens the keyboard at every velocity, as a technician would. A library's own levels
// are no guide, since each of its notes may have been normalized.
func (f *fitting) regulate() error {
	const seconds = stringing.LoudnessSeconds
	fitted := &f.preset.Piano
	var gaps [piano.Keys][stringing.Regulations]float64
	for _, hardness := range []float64{-1, 1, 0} { // the first two reach the velocities that no keyboard sends
		fitted.Voicing.Hardness = hardness
		if err := f.play(piano.Keys, func(key int, strike strike) {
			for i := range stringing.Regulations {
				voiced := stringing.RegulatedVelocity(i)
				velocity := voiced - hardness*stringing.HardnessSteps
				if played := dsp.Clamp(velocity, 2, 127); (voiced < 0) == (hardness < 0) && (voiced > 130) == (hardness > 0) {
					shift := dsp.DB(stringing.Speed(velocity) / stringing.Speed(voiced))
					gaps[key][i] = stringing.LoudnessDB(key, voiced+played-velocity) + shift - spareDB - strike(key, int(played), seconds).LevelDB(0, seconds)
				}
			}
		}); err != nil {
			return err
		}
	}
	for key := range gaps {
		k, usual := &fitted.Keys[key], stringing.Regulated(&gaps[key], stringing.UsualVelocity)
		k.LevelDB = dsp.Clamp(k.LevelDB+usual, -60, 60)
		for i, gap := range gaps[key] {
			k.RegulationDB[i] = dsp.Clamp(k.RegulationDB[i]+gap-usual, -40, 40)
		}
	}
	return nil
}

// settle calms any unison or beat that leaves the pitch of a partial in doubt.
func (f *fitting) settle() error {
	const firstCents, otherCents, calmer = 0.75, 3.5, 0.7
	var off [piano.Keys][stringing.VoicedPartials]bool
	err := f.play(piano.Keys, func(key int, strike strike) {
		sound := strike(key, 100, 2.7)
		for _, seconds := range []float64{1.3, 2, 2.7} {
			spectrum, limit := sound.Spectrum(0.05, seconds), firstCents
			for i := 0; i < len(off[key]) && f.tuning(key).PartialHz(float64(i+1)) < 8000; i++ {
				hz := f.tuning(key).PartialHz(float64(i + 1))
				off[key][i] = off[key][i] || math.Abs(dsp.Cents(spectrum.PeakHz(0.99*hz, 1.01*hz)/hz)) > limit
				limit = otherCents
			}
		}
	})
	for key := range off {
		k := &f.preset.Piano.Keys[key]
		if off[key][0] {
			k.UnisonCents *= calmer
		}
		for i, doubtful := range off[key] {
			for j := max(i-1, 0); doubtful && j < min(i+2, len(k.BeatDB)); j++ { // an equalizer's skirt bends its neighbours' phase
				k.BeatDB[j] *= calmer
			}
			if doubtful && k.ShapeDB[i] < 0 {
				k.ShapeDB[i] *= calmer
			}
		}
	}
	return err
}
