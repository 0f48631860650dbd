package calibrate

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine/soundboard"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// stride is the share of an error that one round corrects; neighbouring filters overlap.
	stride = 0.75
	// swellDB is the mean gain of a key's strong partials. Since their equalizers take time to
	// ring up, as a soundboard does, it sets how gently the tone begins.
	swellDB = 7
	// A gain goes this far either side of that.
	deepestShapeDB, highestShapeDB = 28, 20
)

// gap is how far a recorded level lies above the model's, and how much that matters.
func (t *take) gap(recorded, modelled, gain float64) (db, weight float64) {
	if recorded == missing || modelled == missing {
		return 0, 0
	}
	louder := max(recorded, modelled+gain) - t.recorded.loudest
	return dsp.Clamp(recorded-modelled-gain, -20, 20), dsp.Clamp((louder+68)/22, 0, 1)
}

// gain is how much louder the recording is than the model. Libraries set levels freely, so it
// says nothing of the piano.
func (t *take) gain() float64 {
	var gain mean
	for i := range t.recorded.partials {
		for span, recorded := range t.recorded.partials[i][:t.spansHeard()] {
			if modelled := t.modelled.partials[i][span]; recorded != missing && modelled != missing {
				gain.add(recorded-modelled, dsp.Gain((recorded-t.recorded.loudest+modelled-t.modelled.loudest)/3))
			}
		}
	}
	return gain.value()
}

// partialGaps are a key's errors by equalizer, against touch.
func partialGaps(takes []*take) (gaps [stringing.Equalizers]trend) {
	for _, t := range takes {
		gain := t.gain()
		for i := range gaps {
			for span := range t.spansHeard() {
				db, weight := t.gap(t.recorded.partials[i][span], t.modelled.partials[i][span], gain)
				gaps[i].add(t.touch(), db, weight/float64(len(takes)))
			}
		}
	}
	return gaps
}

// fitHammers hardens the felt where the recordings are brighter than the model, smoothly along the keyboard.
func (f *fitting) fitHammers() {
	var tilts [piano.Keys]mean
	for key, takes := range f.byKey {
		var tilt trend
		for i, gap := range partialGaps(takes) {
			if hz, _ := stringing.Equalizer(f.tuning(key), i); hz > 0 {
				tilt.add(math.Log2(max(hz, 500)), gap.y.value(), gap.y.weight)
			}
		}
		tilts[key] = tilt.slope()
	}
	for key := range tilts {
		var tilt mean
		for other := range tilts {
			tilt.blend(tilts[other], near(key-other, 5))
		}
		k, planned := &f.preset.Piano.Keys[key], stringing.Plan(key).Felt
		// Too soft a hammer would stay on a top string for whole periods, and cancel its tone.
		softest := planned / dsp.Curve{{50, 35}, {68, 5}, {87, 2}}.At(float64(key))
		k.Felt = dsp.Clamp(k.Felt*math.Exp(dsp.Clamp(0.3*tilt.shrunk(0.5), -1.5, 1.5)), softest, planned*35)
	}
}

// fitSoundboard takes up the errors that the keys of a region share.
func (f *fitting) fitSoundboard() {
	var shared [piano.Regions][soundboard.Bands]mean
	for key, takes := range f.byKey {
		for i, gap := range partialGaps(takes) {
			hz, _ := stringing.Equalizer(f.tuning(key), i)
			for band := 0; hz > 0 && band < soundboard.Bands; band++ {
				share := max(1-math.Abs(math.Log2(hz/soundboard.BandHz(band)))/1.25, 0)
				for region := range shared {
					shared[region][band].blend(gap.y, share*near(region-piano.Region(key), 0.8))
				}
			}
		}
	}
	for region := range shared {
		for band, gap := range shared[region] {
			db := &f.preset.Engine.Soundboard.ResponseDB[region][band]
			*db = dsp.Clamp(*db+0.5*gap.shrunk(20), -15, 15)
		}
	}
}

// fitShapes corrects each key's equalizers, and how they follow touch.
func (f *fitting) fitShapes() {
	var gaps [piano.Keys][stringing.Equalizers]trend
	for key, takes := range f.byKey {
		gaps[key] = partialGaps(takes)
	}
	for key := range gaps {
		k := &f.preset.Piano.Keys[key]
		for i := range k.ShapeDB {
			var slope mean
			for other := range gaps {
				for j := max(i-2, 0); j < min(i+3, stringing.Equalizers); j++ {
					slope.blend(gaps[other][j].slope(), near(key-other, 2.5)*near(i-j, 0.4+0.06*float64(i)))
				}
			}
			step := dsp.Clamp(k.TouchDB[i]+stride*slope.shrunk(1.5), -12, 12) - k.TouchDB[i]
			k.TouchDB[i] += step
			k.ShapeDB[i] += stride*gaps[key][i].y.shrunk(0.5) - step*gaps[key][i].x.value()
		}
		if len(f.byKey[key]) > 0 {
			f.centreShape(key)
		}
	}
}

// centreShape holds a key's gains about swellDB, and keeps a partial that the hammer barely
// starts from being raised far above its neighbours, where the damper's collisions would show it up.
func (f *fitting) centreShape(key int) {
	k, t := &f.preset.Piano.Keys[key], f.byKey[key][0]
	var centre mean
	for i, db := range k.ShapeDB {
		if level := t.recorded.partials[i][1]; level != missing {
			centre.add(db, dsp.Gain(level-t.recorded.loudest))
		}
	}
	shift := swellDB - centre.value()
	for i := range k.ShapeDB {
		if hz, _ := stringing.Equalizer(f.tuning(key), i); hz == 0 {
			k.ShapeDB[i], k.TouchDB[i] = 0, 0
			continue
		}
		k.ShapeDB[i] = dsp.Clamp(k.ShapeDB[i]+shift, swellDB-deepestShapeDB, swellDB+highestShapeDB)
		if i >= 2 && i < stringing.VoicedPartials-1 {
			k.ShapeDB[i] = min(k.ShapeDB[i], max(k.ShapeDB[i-1], k.ShapeDB[i+1]+shift, swellDB)+12)
		}
	}
	for band := range stringing.KnockBands {
		k.KnockDB[band] += shift
		k.RingDB[band] += shift
	}
}

// fitKnocks corrects what lies between the partials: each key's knock and ring, how they follow
// touch, and how fast the knock dies.
func (f *fitting) fitKnocks() {
	const anchors = len(stringing.Key{}.KnockTouchDB)
	var touches [piano.Keys][anchors]mean
	var fades [stringing.KnockBands]mean
	decays := &f.preset.Piano.Voicing.KnockDecay
	for key, takes := range f.byKey {
		k := &f.preset.Piano.Keys[key]
		var knocks, rings [stringing.KnockBands]mean
		for band := range stringing.KnockBands {
			var byTouch, byTime trend
			for _, t := range takes {
				gain := t.gain()
				for span, times := range analysis.Spans[:t.spansHeard()] {
					db, weight := t.gap(t.recorded.between[band][span], t.modelled.between[band][span], gain)
					at := (times[0] + times[1]) / 2.2
					knockShare := 1 / (1 + dsp.Gain(2*(k.RingDB[band]-k.KnockDB[band]+at*(decays[band]-stringing.CaseDBPerSecond))))
					knockShare = dsp.Clamp(knockShare, 0.5*near(span, 1), 1-0.5*near(spans-1-span, 1.5))
					weight /= float64(len(takes))
					knocks[band].add(db, weight*knockShare)
					rings[band].add(db, weight*(1-knockShare))
					byTouch.add(t.touch(), db, weight)
					byTime.add(at, db, weight*knockShare)
				}
			}
			touches[key][(band+6)/12].blend(byTouch.slope(), 1)
			fades[band].blend(byTime.slope(), 1)
		}
		correct(&k.KnockDB, &knocks)
		correct(&k.RingDB, &rings)
		for band, knock := range k.KnockDB {
			k.RingDB[band] = min(k.RingDB[band], knock+6)
		}
	}
	for key := range touches {
		for i := range anchors {
			var slope mean
			for other := range touches {
				slope.blend(touches[other][i], near(key-other, 4))
			}
			db := &f.preset.Piano.Keys[key].KnockTouchDB[i]
			*db = dsp.Clamp(*db+0.5*slope.shrunk(3), -3, 15)
		}
	}
	for band := range decays {
		var fade mean
		for other := range fades {
			fade.blend(fades[other], near(band-other, 1))
		}
		decays[band] = dsp.Clamp(decays[band]-0.7*fade.shrunk(0.2), 50, 300)
	}
}

// correct lets a band that could not be measured follow its neighbours.
func correct(levels *[stringing.KnockBands]float64, gaps *[stringing.KnockBands]mean) {
	for band, gap := range gaps {
		for other := range gaps {
			gap.blend(gaps[other], 0.03*near(band-other, 1))
		}
		levels[band] = dsp.Clamp(levels[band]+stride*gap.shrunk(0.1), -140, 0)
	}
}
