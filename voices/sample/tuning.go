package sample

import (
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/samples"
)

// strongFirstHz is the pitch above which the first partial is strong enough to tell the pitch better than all partials together.
const strongFirstHz = 120

// retune gives how far a tuning moves each key from the library's own pitch, and where that puts it.
// A keyboard map gives pitches exactly; any other tuning is added to the library's own.
func retune(natural *[engine.Keys]engine.Tuning, t *stringing.Tuning) (cents [engine.Keys]float64, tunings [engine.Keys]engine.Tuning) {
	tunings = *natural
	for key := range tunings {
		if t.KBM != "" {
			tunings[key].FirstHz = t.Hz(key, 0)
			cents[key] = dsp.Cents(tunings[key].FirstHz / natural[key].FirstHz)
		} else {
			cents[key] = t.Cents(key + engine.LowestNote)
			tunings[key].FirstHz *= dsp.Ratio(cents[key])
		}
	}
	return cents, tunings
}

const (
	// A sample's pitch is taken over pitchPeriods, within limits that keep it exact and loading quick.
	pitchPeriods, shortestPitchSeconds, longestPitchSeconds = 80, 0.35, 0.7
	// attackSeconds are left out, since the knock has no pitch.
	attackSeconds = 0.02
)

// naturalTunings measures the sample that each key plays at mezzo-forte, so that the resonance is in
// tune with the library. A key with no clear pitch takes its nominal one. No sample is measured twice.
func (v *voice) naturalTunings(starts *controlValues) (tunings [engine.Keys]engine.Tuning) {
	state := &controls{library: v.library, values: *starts, hidePedal: v.controls.hidePedal}
	var pitches [engine.Keys]*analysis.Pitch
	var rates [engine.Keys]float64 // at which each key plays its sample
	var group errgroup.Group
	group.SetLimit(runtime.NumCPU())
	for key := range v.keys {
		note := key + engine.LowestNote
		tunings[key] = engine.Tuning{FirstHz: piano.Hz(float64(note)), Inharmonicity: stringing.Plan(key).Inharmonicity}
		for _, z := range v.keys[key].zones {
			t := regionEvent{z, state, float64(note), stringing.UsualVelocity, 0.5, nil}
			if z.Sample == nil || !z.Struck() || !z.Velocities.Holds(t.velocity) || !t.open() {
				continue
			}
			rates[key] = t.ratio(0, v.rate) * v.rate
			pitches[key] = v.regulator.pitches[z.Sample]
			if pitches[key] == nil {
				pitches[key] = new(analysis.Pitch)
				v.regulator.pitches[z.Sample] = pitches[key]
				group.Go(func() error {
					*pitches[key] = measurePitch(z.Sample, note, rates[key])
					return nil
				})
			}
			break
		}
	}
	_ = group.Wait()
	for key, pitch := range pitches {
		if pitch != nil && pitch.Clear {
			tunings[key] = engine.Tuning{FirstHz: pitch.FirstHz * rates[key], Inharmonicity: pitch.Inharmonicity}
		}
	}
	return tunings
}

// measurePitch finds the pitch of a sample that gives a note when it is played at a rate. Its FirstHz is in cycles a frame.
func measurePitch(file *samples.File, note int, rate float64) analysis.Pitch {
	left, right, _ := file.Read(dsp.Clamp(pitchPeriods/piano.Hz(float64(note)), shortestPitchSeconds, longestPitchSeconds))
	sound := analysis.Sound{Rate: rate, Left: left, Right: right}
	pitch := sound.PitchNear(note)
	if pitch.Clear && pitch.FirstHz > strongFirstHz {
		pitch.FirstHz = sound.Spectrum(attackSeconds, sound.Seconds()).PeakHz(pitch.FirstHz, pitch.FirstHz)
	}
	pitch.FirstHz /= rate
	return pitch
}
