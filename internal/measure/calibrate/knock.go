package calibrate

import (
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// earlyMiddle, in place of 2, times a span before its middle, since a dying sound is louder at first.
	earlyMiddle = 2.2
	// The knock takes at least leastShare of the first span's error, and the ring as much of the last's.
	leastShare = 0.5
	// Those least shares fall away over so many spans.
	knockReachSpans, ringReachSpans = 1, 1.5
	// ringOverKnockDB is the most that a band's ring may start above its knock.
	ringOverKnockDB = 6
	// anchorBands is how far apart the values of Key.KnockTouchDB lie.
	anchorBands = 12
	// How the knock follows touch is pooled over knockReachKeys.
	knockReachKeys = 4
	// A round corrects knockTouchStride of that, and less where its weight is small beside the doubt.
	knockTouchStride, knockTouchDoubt = 0.5, 3
	// Against the tone, a hard blow may add much to the knock but take little from it.
	leastKnockTouchDB, mostKnockTouchDB = -3, 15
	// The knock's decay is pooled over fadeReachBands, and corrected likewise.
	fadeReachBands, fadeStride, fadeDoubt = 1, 0.7, 0.2
	// These limits keep the knock shorter than the case's ring, and longer than a click.
	slowestKnockDBPerSecond, fastestKnockDBPerSecond = 50, 300
)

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
					at := (times[0] + times[1]) / earlyMiddle
					knockShare := 1 / (1 + dsp.Gain(2*(k.RingDB[band]-k.KnockDB[band]+at*(decays[band]-stringing.CaseDBPerSecond))))
					knockShare = dsp.Clamp(knockShare, leastShare*near(span, knockReachSpans), 1-leastShare*near(spans-1-span, ringReachSpans))
					weight /= float64(len(takes))
					knocks[band].add(db, weight*knockShare)
					rings[band].add(db, weight*(1-knockShare))
					byTouch.add(t.touch(), db, weight)
					byTime.add(at, db, weight*knockShare)
				}
			}
			touches[key][(band+anchorBands/2)/anchorBands].blend(byTouch.slope(), 1)
			fades[band].blend(byTime.slope(), 1)
		}
		correct(&k.KnockDB, &knocks)
		correct(&k.RingDB, &rings)
		for band, knock := range k.KnockDB {
			k.RingDB[band] = min(k.RingDB[band], knock+ringOverKnockDB)
		}
	}
	for key := range touches {
		for i := range anchors {
			var slope mean
			for other := range touches {
				slope.blend(touches[other][i], near(key-other, knockReachKeys))
			}
			db := &f.preset.Piano.Keys[key].KnockTouchDB[i]
			*db = dsp.Clamp(*db+knockTouchStride*slope.shrunk(knockTouchDoubt), leastKnockTouchDB, mostKnockTouchDB)
		}
	}
	for band := range decays {
		var fade mean
		for other := range fades {
			fade.blend(fades[other], near(band-other, fadeReachBands))
		}
		decays[band] = dsp.Clamp(decays[band]-fadeStride*fade.shrunk(fadeDoubt), slowestKnockDBPerSecond, fastestKnockDBPerSecond)
	}
}

const (
	// A band borrows so little weight from those near it that they count only where it has none.
	neighbourShare, neighbourReachBands = 0.03, 1
	// knockDoubt holds a band still if its neighbours were not measured either.
	knockDoubt = 0.1
	// faintestKnockDB is as good as silence.
	faintestKnockDB = -140
)

// correct lets a band that could not be measured follow its neighbours.
func correct(levels *[stringing.KnockBands]float64, gaps *[stringing.KnockBands]mean) {
	for band, gap := range gaps {
		for other := range gaps {
			gap.blend(gaps[other], neighbourShare*near(band-other, neighbourReachBands))
		}
		levels[band] = dsp.Clamp(levels[band]+stride*gap.shrunk(knockDoubt), faintestKnockDB, 0)
	}
}
