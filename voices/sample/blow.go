package sample

import (
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/engine/resonance"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

const (
	// The pedal adds at least 5 dB between the partials in the lowBarks under 2.5 kHz (Lehtonen et al. 2007, Fig. 6).
	// The rest of wantedRiseDB is for other velocities, and for the room.
	wantedRiseDB, lowBarks = 7, 14
	// What a blow rings stays underToneDB below the first toneSeconds of its tone, so that a noisy recording is not drowned.
	underToneDB, toneSeconds = 12, 0.1
	// blowStepDB is how finely a blow is set.
	blowStepDB = 0.25
)

// blows sets how hard each hammer jolts the open strings. That jolt, far more than the tone, is what
// fills the gaps between the partials, and it has to stand out of what a recording already has there.
type blows struct {
	tunings *[engine.Keys]engine.Tuning
	usualDB float64
	// open and shut are what a blow of size 1 rings, with the pedal and without.
	open, shut analysis.Spectrum
	openDB     float64
}

// newBlows measures a resonance at its default level, so that the fit does not undo resonance.level_db.
func newBlows(tunings *[engine.Keys]engine.Tuning, undamped int, usualDB float64) *blows {
	bank := resonance.New(resonance.Params{Model: "bank"}, tunings, probeRate)
	open := ring(bank, 0)
	return &blows{tunings, usualDB, open.AfterAttack(), ring(bank, undamped).AfterAttack(), open.LevelDB(0, toneSeconds)}
}

// ring renders the sound that one blow raises in the open strings, which are those from the key firstOpen up.
func ring(strings resonance.Model, firstOpen int) analysis.Sound {
	in := resonance.Input{Force: simd.New[simd.Block](), Dampers: new([engine.Keys]engine.Damper), Struck: new([engine.Keys]bool)}
	for key := max(firstOpen, 0); key < engine.Keys; key++ {
		in.Dampers[key].Lift = 1
	}
	strings.Clear()
	mechanism, noises := action.NewMechanism(probeRate), action.Noises{Blow: 1}
	sound, out := analysis.Sound{Rate: probeRate}, simd.Make[simd.Row](2)
	for range int(probeBlocks) {
		var air, shake simd.Row
		mechanism.Process(noises, &air, &air, &shake)
		for t, x := range shake {
			in.Force[t][resonance.BodyLane] = x
		}
		noises.Blow = 0
		if !strings.Process(&in, out) {
			clear(out)
		}
		sound.Left, sound.Right = append(sound.Left, out[0][:]...), append(sound.Right, out[1][:]...)
	}
	return sound
}

// toneAnalysis holds the measurements of a key's tone from which its blow is set.
type toneAnalysis struct {
	key      int
	spectrum analysis.Spectrum
	startDB  float64
}

func analyseTone(key int, tone analysis.Sound) toneAnalysis {
	tone = tone.FromOnset()
	return toneAnalysis{key, tone.AfterAttack(), tone.LevelDB(0, toneSeconds)}
}

// fit finds the least gain, from the usual one up, at which the pedal adds enough to a key's tone.
// The tone may have been measured on a neighbour that plays the same samples, and is then transposed.
func (b *blows) fit(key int, tone toneAnalysis) (db float64) {
	tone.spectrum.BinHz *= b.tunings[key].FirstHz / b.tunings[tone.key].FirstHz
	tuning, sizeDB := b.tunings[key], engine.Strike{Key: key, Velocity: probeVelocity}.BlowDB()
	own, open, shut := tone.spectrum.Residual(tuning), b.open.Residual(tuning), b.shut.Residual(tuning)
	rise := func(db float64) (mean float64) {
		for i := range lowBarks {
			mean += dsp.PowerDB((1+dsp.Gain(2*(db+open[i]-own[i])))/(1+dsp.Gain(2*(db+shut[i]-own[i])))) / lowBarks
		}
		return mean
	}
	most := tone.startDB - underToneDB - b.openDB - sizeDB
	for db = b.usualDB; db < most && rise(sizeDB+db) < wantedRiseDB; {
		db += blowStepDB
	}
	return min(db, most)
}
