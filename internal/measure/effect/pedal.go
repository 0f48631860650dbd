// Package effect puts the piano's resonance and beating on recordings. It is never called from the callback.
package effect

import (
	"math"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/engine/resonance"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// Effect changes the left and right rows of each block in turn.
type Effect func(rows []simd.Row)

const (
	// blowsPerPeak is the size of a hammer's blow, against the peak of the tone that it starts.
	blowsPerPeak = 4
	// A blow is a peak blowRise times the last ones, which are forgotten at heldDBPerSecond.
	blowRise, heldDBPerSecond = 1.25, 15
)

// Pedal is a preset's resonance with every damper up (Zambon et al. 2008, section 2).
func Pedal(preset *configs.Preset, rate float64) Effect {
	var tunings [engine.Keys]engine.Tuning
	var dampers [engine.Keys]engine.Damper
	for key := range tunings {
		_, tunings[key] = preset.Piano.Voiced(key)
		dampers[key].Lift = 1
	}
	model := resonance.New(preset.Engine.Resonance, &tunings, rate)
	mechanism := action.NewMechanism(rate)
	in := resonance.Input{Force: simd.New[simd.Block](), Dampers: &dampers, Struck: new([engine.Keys]bool)}
	wet := simd.Make[simd.Row](2)
	held := 0.0
	keep := dsp.Gain(-heldDBPerSecond * simd.Frames / rate)
	return func(rows []simd.Row) {
		// A recording tells of no hammers, so a peak that rises above the last ones is taken for one.
		var blow float32
		peak := float64(dsp.PeakOf(rows))
		if peak > blowRise*held {
			blow = float32(blowsPerPeak * math.Sqrt(peak*peak-held*held))
			held = peak
		} else {
			held = max(held*keep, peak)
		}
		var air, body simd.Row
		mechanism.Process(action.Noises{Blow: blow}, &air, &air, &body)
		for t := range in.Force {
			in.Force[t][engine.Regions/2-1], in.Force[t][resonance.BodyLane] = (rows[0][t]+rows[1][t])/math.Sqrt2, body[t]
		}
		if model.Process(&in, wet) {
			dsp.AddRows(rows, wet)
		}
	}
}
