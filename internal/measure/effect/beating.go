package effect

import (
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// deepestDB is the most that the equalizer can lift without harm to the tone (Rauhala 2007, section 3.2).
const deepestDB = 20

// Tone is a recorded note whose partials can be made to beat.
type Tone struct {
	analysis.Sound
	piano.Tuning
}

// A partial's pitch is heard from the end of the attack until pitchSeconds.
const attackSeconds, pitchSeconds = 0.02, 1.5

// partialHz is where a partial really is.
func (t Tone) partialHz(n int) float64 {
	hz := t.PartialHz(float64(n))
	return t.FromOnset().Spectrum(attackSeconds, pitchSeconds).PeakHz(hz-t.F0()/4, hz+t.F0()/4)
}

// equalizerWidth, against the fundamental, spares the next partials (Rauhala 2007, section 2).
const equalizerWidth = 0.2

// equalizer moves the gain of one partial (Rauhala 2007, Fig. 5).
func (t Tone) equalizer(hz float64, dbAt func(seconds float64) float64) Effect {
	band := dsp.Bandpass(hz, equalizerWidth*t.F0(), t.Rate)
	frame := 0
	gain := dsp.Gain(dbAt(0))
	var states [2][2]float64
	return func(rows []simd.Row) {
		frame += simd.Frames
		next := dsp.Gain(dbAt(float64(frame) / t.Rate))
		for side := range states {
			s := &states[side]
			for i, sample := range &rows[side] {
				x := float64(sample)
				y := s[0] + band.B0*x
				s[0], s[1] = s[1]-band.A1*y, band.B2*x-band.A2*y
				rows[side][i] += float32((gain + (next-gain)*float64(i)/simd.Frames - 1) * y)
			}
		}
		gain = next
	}
}

// Beat adds a beat to a partial.
func (t Tone) Beat(n int, depthDB, hz float64) Effect {
	onset := t.Onset()
	return t.equalizer(t.partialHz(n), func(seconds float64) float64 { return depthDB * dsp.Beat(hz*max(seconds-onset, 0)) })
}

const (
	// The gain has a point every calmHopSeconds until the partial has fallen by calmRangeDB.
	calmHopSeconds, calmRangeDB = 0.01, 60
	// It then takes calmReleaseSeconds to return to 0 dB.
	calmReleaseSeconds = 0.5
)

// Calm cancels a partial's beating: its envelope, less its decay, is turned upside down.
func (t Tone) Calm(n int) Effect {
	hz := t.partialHz(n)
	onset := t.Onset()
	e := t.Cut(onset, t.Seconds()).Envelopes([]analysis.Band{analysis.Around(hz, t.F0())}, t.F0(), calmHopSeconds)[0].Above(calmRangeDB)
	_, wobble := e.TwoStage()
	gains := dsp.Curve{{onset, 0}}
	for i, db := range wobble {
		gains = append(gains, [2]float64{onset + e.Seconds[i], dsp.Clamp(-db, -deepestDB, deepestDB)})
	}
	gains = append(gains, [2]float64{gains[len(gains)-1][0] + calmReleaseSeconds, 0})
	return t.equalizer(hz, gains.At)
}
