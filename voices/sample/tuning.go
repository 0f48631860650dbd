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

// tuneExactly moves each key from the library's own tuning to that of a keyboard map.
func (v *voice) tuneExactly(t *stringing.Tuning) {
	for i := range v.keys {
		tuning, hz := &v.info.Tunings[i], t.Hz(i, 0)
		v.keys[i].cents, tuning.FirstHz = v.keys[i].cents+dsp.Cents(hz/tuning.FirstHz), hz
	}
}

const (
	// A sample's pitch is taken over pitchPeriods, within limits that keep it exact and loading quick.
	pitchPeriods, shortestPitchSeconds, longestPitchSeconds = 80, 0.35, 0.7
	// attackSeconds are left out, since the knock has no pitch.
	attackSeconds = 0.02
)

// tunings listens to the sample that each key plays at mezzo-forte, so that the resonance is in
// tune with the library. A key that cannot be heard clearly takes its nominal pitch.
func (v *voice) tunings() (tunings [engine.Keys]engine.Tuning) {
	heard, files := map[*samples.File]*analysis.Pitch{}, [engine.Keys]*samples.File{}
	var rates [engine.Keys]float64 // at which each key plays its sample
	var group errgroup.Group
	group.SetLimit(runtime.NumCPU())
	for i := range v.keys {
		note := i + engine.LowestNote
		tunings[i] = engine.Tuning{FirstHz: piano.Hz(float64(note)) * dsp.Ratio(v.keys[i].cents), Inharmonicity: stringing.Plan(i).Inharmonicity}
		for _, z := range v.keys[i].zones {
			t := regionEvent{z, &v.controls, float64(note), stringing.UsualVelocity, 0.5, nil}
			if files[i] != nil || z.Sample == nil || !z.Struck() || !z.Velocities.Holds(t.velocity) || !t.open() {
				continue
			}
			files[i], rates[i] = z.Sample, t.ratio(v.keys[i].cents, v.rate)*v.rate
			if heard[z.Sample] == nil {
				pitch, rate := &analysis.Pitch{}, t.ratio(0, v.rate)*v.rate
				heard[z.Sample] = pitch
				group.Go(func() error {
					left, right, _ := z.Sample.Read(dsp.Clamp(pitchPeriods/piano.Hz(float64(note)), shortestPitchSeconds, longestPitchSeconds))
					sound := analysis.Sound{Rate: rate, Left: left, Right: right}
					*pitch = sound.PitchNear(note)
					if pitch.Clear && pitch.FirstHz > strongFirstHz {
						pitch.FirstHz = sound.Spectrum(attackSeconds, sound.Seconds()).PeakHz(pitch.FirstHz, pitch.FirstHz)
					}
					pitch.FirstHz /= rate
					return nil
				})
			}
		}
	}
	_ = group.Wait()
	for i, file := range files {
		if pitch := heard[file]; pitch != nil && pitch.Clear {
			tunings[i] = engine.Tuning{FirstHz: pitch.FirstHz * rates[i], Inharmonicity: pitch.Inharmonicity}
		}
	}
	return tunings
}
