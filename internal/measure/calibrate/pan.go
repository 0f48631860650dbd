package calibrate

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// A key's place is judged over its first placeSeconds, by the partials within placeDepthDB of the loudest.
	placeSeconds, placeDepthDB = 0.5, 40
	// A partial counts as wholly on one side from widestDB.
	widestDB = 15
	// Pans are tried in panSteps on either side, up to mostPan.
	panSteps, mostPan = 8, 0.8
)

// place is where a partial lies between the microphones: left against right, and their sum against their difference, in dB.
type place struct {
	balance [2]float64
	levelDB float64
}

func placesOf(s analysis.Sound, t piano.Tuning) (places [stringing.VoicedPartials]place) {
	s = s.Cut(0, placeSeconds)
	difference := s.Minus(analysis.Sound{Rate: s.Rate, Left: s.Right, Right: s.Left})
	both := s.Spectrum(0, placeSeconds)
	apart := difference.Spectrum(0, placeSeconds)
	left := analysis.Sound{Rate: s.Rate, Left: s.Left, Right: s.Left}.Spectrum(0, placeSeconds)
	for i := range places {
		band := analysis.Around(t.PartialHz(float64(i+1)), t.F0())
		mean := both.Band(band.Low, band.High)
		l := left.Band(band.Low, band.High)
		d := apart.Band(band.Low, band.High)
		places[i] = place{levelDB: dsp.PowerDB(mean), balance: [2]float64{
			dsp.Clamp(dsp.PowerDB(l)-dsp.PowerDB(2*mean-l), -widestDB, widestDB), dsp.Clamp(dsp.PowerDB(4*mean-d)-dsp.PowerDB(d), -widestDB, widestDB),
		}}
	}
	return places
}

// fitPans moves each recorded key towards the side on which its microphones heard it.
func (f *fitting) fitPans() error {
	var sounds [2][piano.Keys]analysis.Sound // with a pan of 0 and of 1; any other lies on the line through them
	middle := func(key int) *take { return f.byKey[key][len(f.byKey[key])/2] }
	for pan := range sounds {
		for key := range f.preset.Piano.Keys {
			f.preset.Piano.Keys[key].Pan = float64(pan)
		}
		if err := f.play(piano.Keys, func(key int, strike strike) {
			if len(f.byKey[key]) > 0 {
				sounds[pan][key] = strike(key, middle(key).Velocity, placeSeconds)
			}
		}); err != nil {
			return err
		}
	}
	return f.each(piano.Keys, func(_, key int) error {
		k := &f.preset.Piano.Keys[key]
		least := math.Inf(1)
		k.Pan = 0
		if len(f.byKey[key]) == 0 {
			return nil
		}
		side := sounds[1][key].Minus(sounds[0][key])
		want := &middle(key).places
		loudest := want[0].levelDB
		for _, p := range want {
			loudest = max(loudest, p.levelDB)
		}
		for step := -panSteps; step <= panSteps; step++ {
			pan := mostPan * float64(step) / panSteps
			tried := side.Minus(side)
			cost := 0.0
			for t := range tried.Left {
				tried.Left[t], tried.Right[t] = sounds[0][key].Left[t]+float32(pan)*side.Left[t], sounds[0][key].Right[t]+float32(pan)*side.Right[t]
			}
			for i, p := range placesOf(tried, f.tuning(key)) {
				cost += max(want[i].levelDB-loudest+placeDepthDB, 0) * (math.Abs(p.balance[0]-want[i].balance[0]) + math.Abs(p.balance[1]-want[i].balance[1]))
			}
			if cost < least {
				k.Pan = math.Round(100*pan) / 100
				least = cost
			}
		}
		return nil
	})
}
