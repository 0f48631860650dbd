package calibrate

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// softestVelocity is the first at which a hammer strikes.
	softestVelocity = 2
	// A regulated velocity over beyondVelocity can only be reached with hard hammers.
	beyondVelocity = 130
	// These are the ranges of Key.LevelDB and Key.RegulationDB.
	mostLevelDB, mostRegulationDB = 60, 40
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
				played := dsp.Clamp(velocity, softestVelocity, 127)
				if (voiced < 0) == (hardness < 0) && (voiced > beyondVelocity) == (hardness > 0) {
					shift := dsp.DB(stringing.Speed(velocity) / stringing.Speed(voiced))
					gaps[key][i] = stringing.LoudnessDB(key, voiced+played-velocity) + shift - spareDB - strike(key, int(played), seconds).LevelDB(0, seconds)
				}
			}
		}); err != nil {
			return err
		}
	}
	for key := range gaps {
		k := &fitted.Keys[key]
		usual := stringing.Regulated(&gaps[key], stringing.UsualVelocity)
		k.LevelDB = dsp.Clamp(k.LevelDB+usual, -mostLevelDB, mostLevelDB)
		for i, gap := range gaps[key] {
			k.RegulationDB[i] = dsp.Clamp(k.RegulationDB[i]+gap-usual, -mostRegulationDB, mostRegulationDB)
		}
	}
	return nil
}

const (
	// A pitch is in doubt if it is firstCents off for the first partial, or otherCents for another.
	firstCents, otherCents = 0.75, 3.5
	// calmer multiplies the unison, the beats and the cuts that may be the cause.
	calmer = 0.7
	// Each key is played forte, and heard from the end of its attack.
	settleVelocity, attackSeconds, settleSeconds = 100, 0.05, 2.7
	// Partials under highestSettledHz are sought within searchShare of their places.
	highestSettledHz, searchShare = 8000, 0.01
)

// settleEndSeconds are several, since a beat bends the pitch by more in some stretches than in others.
var settleEndSeconds = []float64{1.3, 2, settleSeconds}

// settle calms any unison or beat that leaves the pitch of a partial in doubt.
func (f *fitting) settle() error {
	var off [piano.Keys][stringing.VoicedPartials]bool
	err := f.play(piano.Keys, func(key int, strike strike) {
		sound := strike(key, settleVelocity, settleSeconds)
		for _, seconds := range settleEndSeconds {
			spectrum := sound.Spectrum(attackSeconds, seconds)
			limit := firstCents
			for i := 0; i < len(off[key]) && f.tuning(key).PartialHz(float64(i+1)) < highestSettledHz; i++ {
				hz := f.tuning(key).PartialHz(float64(i + 1))
				off[key][i] = off[key][i] || math.Abs(dsp.Cents(spectrum.PeakHz((1-searchShare)*hz, (1+searchShare)*hz)/hz)) > limit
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
