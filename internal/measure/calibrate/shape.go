package calibrate

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine/soundboard"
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

const (
	// widestGapDB keeps one wild level from ruling a fit.
	widestGapDB = 20
	// A gap counts for nothing unheardDB under the loudest partial, and in full from fadeInDB above that.
	unheardDB, fadeInDB = 68, 22
	// A take's gain weighs each partial by this root of its two amplitudes' product, so weak ones count too.
	gainWeightRoot = 3
)

// gap is how far a recorded level lies above the model's, and how much that matters.
func (t *take) gap(recorded, modelled, gain float64) (db, weight float64) {
	if recorded == missing || modelled == missing {
		return 0, 0
	}
	louder := max(recorded, modelled+gain) - t.recorded.loudest
	return dsp.Clamp(recorded-modelled-gain, -widestGapDB, widestGapDB), dsp.Clamp((louder+unheardDB)/fadeInDB, 0, 1)
}

// gain is how much louder the recording is than the model. Libraries set levels freely, so it
// says nothing of the piano.
func (t *take) gain() float64 {
	var gain mean
	for i := range t.recorded.partials {
		for span, recorded := range t.recorded.partials[i][:t.spansHeard()] {
			modelled := t.modelled.partials[i][span]
			if recorded != missing && modelled != missing {
				gain.add(recorded-modelled, dsp.Gain((recorded-t.recorded.loudest+modelled-t.modelled.loudest)/gainWeightRoot))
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

const (
	// Partials under tiltFromHz count as lying there, so brightness is judged by those above.
	tiltFromHz = 500
	// hammerReachKeys is how far along the keyboard hammers share their errors.
	hammerReachKeys = 5
	// A round adds feltPerTilt to the felt's log stiffness for each dB an octave, up to mostFeltStep.
	feltPerTilt, mostFeltStep = 0.3, 1.5
	// tiltDoubt leaves the felt alone where few partials were measured.
	tiltDoubt = 0.5
	// mostHardening is how many times stiffer than the plan a felt may become.
	mostHardening = 35
)

// mostSoftening is how many times softer it may become, by key. Too soft a hammer would stay on
// a top string for whole periods, and cancel its tone.
var mostSoftening = dsp.Curve{{50, 35}, {68, 5}, {87, 2}}

// fitHammers hardens the felt where the recordings are brighter than the model, smoothly along the keyboard.
func (f *fitting) fitHammers() {
	var tilts [piano.Keys]mean
	for key, takes := range f.byKey {
		var tilt trend
		for i, gap := range partialGaps(takes) {
			hz, _ := stringing.Equalizer(f.tuning(key), i)
			if hz > 0 {
				tilt.add(math.Log2(max(hz, tiltFromHz)), gap.y.value(), gap.y.weight)
			}
		}
		tilts[key] = tilt.slope()
	}
	for key := range tilts {
		var tilt mean
		for other := range tilts {
			tilt.blend(tilts[other], near(key-other, hammerReachKeys))
		}
		k := &f.preset.Piano.Keys[key]
		planned := stringing.Plan(key).Felt
		softest := planned / mostSoftening.At(float64(key))
		k.Felt = dsp.Clamp(k.Felt*math.Exp(dsp.Clamp(feltPerTilt*tilt.shrunk(tiltDoubt), -mostFeltStep, mostFeltStep)), softest, planned*mostHardening)
	}
}

const (
	// A partial's error reaches the bands within boardReachOctaves, about as far as the next band.
	boardReachOctaves = 1.25
	// boardReachRegions lets neighbouring regions share errors, so the tone makes no step between them.
	boardReachRegions = 0.8
	// The board takes boardStride of an error, and leaves the rest to the keys' own equalizers.
	boardStride = 0.5
	// boardDoubt keeps a band flat unless many partials speak for it.
	boardDoubt = 20
	// mostBoardDB is the most that a band is raised or lowered.
	mostBoardDB = 15
)

// fitSoundboard takes up the errors that the keys of a region share.
func (f *fitting) fitSoundboard() {
	var shared [piano.Regions][soundboard.Bands]mean
	for key, takes := range f.byKey {
		for i, gap := range partialGaps(takes) {
			hz, _ := stringing.Equalizer(f.tuning(key), i)
			for band := 0; hz > 0 && band < soundboard.Bands; band++ {
				share := max(1-math.Abs(math.Log2(hz/soundboard.BandHz(band)))/boardReachOctaves, 0)
				for region := range shared {
					shared[region][band].blend(gap.y, share*near(region-piano.Region(key), boardReachRegions))
				}
			}
		}
	}
	for region := range shared {
		for band, gap := range shared[region] {
			db := &f.preset.Engine.Soundboard.ResponseDB[region][band]
			*db = dsp.Clamp(*db+boardStride*gap.shrunk(boardDoubt), -mostBoardDB, mostBoardDB)
		}
	}
}

const (
	// How a gain follows touch is pooled over touchReachKeys, and over touchNeighbours equalizers on each side.
	touchReachKeys, touchNeighbours = 2.5, 2
	// Among those the first equalizer has touchReach and each next one more, so low partials keep their own ways.
	touchReach, touchReachGrowth = 0.4, 0.06
	// mostTouchDB is the most that touch moves a gain either way.
	mostTouchDB = 12
	// These doubts slow the correction of a gain, and of its change with touch, that was barely measured.
	shapeDoubt, touchDoubt = 0.5, 1.5
)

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
				for j := max(i-touchNeighbours, 0); j < min(i+touchNeighbours+1, stringing.Equalizers); j++ {
					slope.blend(gaps[other][j].slope(), near(key-other, touchReachKeys)*near(i-j, touchReach+touchReachGrowth*float64(i)))
				}
			}
			step := dsp.Clamp(k.TouchDB[i]+stride*slope.shrunk(touchDoubt), -mostTouchDB, mostTouchDB) - k.TouchDB[i]
			k.TouchDB[i] += step
			k.ShapeDB[i] += stride*gaps[key][i].y.shrunk(shapeDoubt) - step*gaps[key][i].x.value()
		}
		if len(f.byKey[key]) > 0 {
			f.centreShape(key)
		}
	}
}

const (
	// centreSpan is the span, just after the attack, that tells which partials are strong.
	centreSpan = 1
	// Above the first lowPartials, no gain is more than standOutDB over its neighbours' and swellDB.
	lowPartials, standOutDB = 2, 12
)

// centreShape holds a key's gains about swellDB, and keeps a partial that the hammer barely
// starts from being raised far above its neighbours, where the damper's collisions would show it up.
func (f *fitting) centreShape(key int) {
	k := &f.preset.Piano.Keys[key]
	t := f.byKey[key][0]
	var centre mean
	for i, db := range k.ShapeDB {
		level := t.recorded.partials[i][centreSpan]
		if level != missing {
			centre.add(db, dsp.Gain(level-t.recorded.loudest))
		}
	}
	shift := swellDB - centre.value()
	for i := range k.ShapeDB {
		hz, _ := stringing.Equalizer(f.tuning(key), i)
		if hz == 0 {
			k.ShapeDB[i] = 0
			k.TouchDB[i] = 0
			continue
		}
		k.ShapeDB[i] = dsp.Clamp(k.ShapeDB[i]+shift, swellDB-deepestShapeDB, swellDB+highestShapeDB)
		if i >= lowPartials && i < stringing.VoicedPartials-1 {
			k.ShapeDB[i] = min(k.ShapeDB[i], max(k.ShapeDB[i-1], k.ShapeDB[i+1]+shift, swellDB)+standOutDB)
		}
	}
	for band := range stringing.KnockBands {
		k.KnockDB[band] += shift
		k.RingDB[band] += shift
	}
}
