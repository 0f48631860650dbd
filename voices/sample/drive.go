package sample

import (
	"math"
	"slices"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
)

// mostMakeUpDB limits the gain that makes up for a region's left and right cancelling, since some of its keys may cancel less.
const mostMakeUpDB = 6

// What a recorded piano would ring above faintForceHz lies 40 to 50 dB under its own sound there.
const faintForceHz = 3450

// setDrive lets each region push the bridge as hard as it sounds. The force is the sum of left and
// right, in which two microphones partly cancel.
func (v *voice) setDrive(preset *configs.Preset, host engine.Host) {
	for region := range v.drive {
		v.drive[region] = 1
	}
	if v.info.OwnResonance || host.Offline && preset.Engine.Resonance.Model == "off" { // In real time, a player may turn the resonance on later.
		return
	}
	var kept [engine.Keys]float64 // the share of each key's power that reaches the bridge
	var blowDB [engine.Keys]float64
	blows := newBlows(&v.info.Tunings, v.regulation.undamped, preset.Samples.GainDB)
	tried := v.representatives()
	v.probeKeys(slices.Compact(slices.Clone(tried[:])), func(key int, sound analysis.Sound, forcePower float64) {
		power := 0.0
		for t, left := range sound.Left {
			power += float64(left*left + sound.Right[t]*sound.Right[t])
		}
		if power == 0 {
			return
		}
		tone := analyseTone(key, sound)
		for other, representative := range &tried {
			if representative == key {
				kept[other] = forcePower / power
				blowDB[other] = blows.fit(other, tone)
				v.regulator.hasBlow[other] = true
			}
		}
	})
	v.info.BlowDB = blowDB
	v.regulator.blowDB = blowDB
	v.regulator.measuredGainDB = preset.Samples.GainDB
	var sums, counts [engine.Regions]float64
	for key, share := range kept {
		if share > 0 {
			sums[engine.Region(key)] += share
			counts[engine.Region(key)]++
		}
	}
	for region, sum := range sums {
		if sum > 0 {
			v.drive[region] = float32(dsp.Clamp(math.Sqrt(counts[region]/sum), 1, dsp.Gain(mostMakeUpDB)))
		}
	}
}
