package calibrate

import (
	"math"
	"strconv"

	"github.com/aliquot-piano/aliquot/engine/soundboard"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// It takes enoughPartials to tell a string's stiffness; above sparseKey two must do.
	enoughPartials, sparseKey = 3, 70
	// A key's stiffness stays within strayLogRatio, about 40%, of its neighbours'.
	strayLogRatio = 0.35
	// Above the last recording, stiffness returns to the plan by backToPlanKeys past the top.
	backToPlanKeys = 12
	// These keep to the ranges of Tuning.PitchHz and Key.Cents.
	lowestPitchHz, highestPitchHz, mostCents = 392, 466, 100
	// mostInharmonicity is about one and a half times that of the plan's top string.
	mostInharmonicity = 0.025
)

// fitTuning takes each recorded key's pitch and stiffness. The others lie between their neighbours.
func (f *fitting) fitTuning() {
	var cents, stiffness dsp.Curve // against the plan
	for key, takes := range f.byKey {
		var offsets, ratios []float64
		plan := stringing.Plan(key)
		for _, t := range takes {
			offsets = append(offsets, dsp.Cents(t.pitch.FirstHz/piano.Hz(float64(t.Key)))-plan.Cents)
			if t.pitch.Partials >= enoughPartials || t.pitch.Partials == 2 && key > sparseKey {
				ratios = append(ratios, math.Log(t.pitch.Inharmonicity/plan.Inharmonicity))
			}
		}
		if len(offsets) > 0 {
			cents = append(cents, [2]float64{float64(key), analysis.Median(offsets)})
		}
		if len(ratios) > 0 {
			stiffness = append(stiffness, [2]float64{float64(key), analysis.Median(ratios)})
		}
	}
	stiffness = append(withoutStrays(stiffness, strayLogRatio), [2]float64{piano.Keys + backToPlanKeys, 0})
	const a4 = 69 - piano.LowestNote
	fitted := &f.preset.Piano
	fitted.Tuning.PitchHz = dsp.Clamp(440*dsp.Ratio(cents.At(a4)+stringing.Plan(a4).Cents), lowestPitchHz, highestPitchHz)
	for key := range piano.Keys {
		k := &fitted.Keys[key]
		k.Cents = dsp.Clamp(k.Cents+cents.At(float64(key))-dsp.Cents(fitted.Tuning.PitchHz/440), -mostCents, mostCents)
		k.Inharmonicity = min(k.Inharmonicity*math.Exp(stiffness.At(float64(key))), mostInharmonicity)
	}
}

// A point is compared with strayNeighbours points on each side.
const strayNeighbours = 2

// withoutStrays pulls in any point that lies far from the middle of its neighbours.
func withoutStrays(curve dsp.Curve, far float64) (kept dsp.Curve) {
	for i, point := range curve {
		var around []float64
		for _, other := range curve[max(i-strayNeighbours, 0):min(i+strayNeighbours+1, len(curve))] {
			around = append(around, other[1])
		}
		middle := analysis.Median(around)
		kept = append(kept, [2]float64{point[0], dsp.Clamp(point[1], middle-far, middle+far)})
	}
	return kept
}

const (
	// These keep a blend within the ranges of Key.Bridge and Key.ShapeDB.
	mostBridgeDBPerSecond, mostShapeDB = 200, 36
	// A key takes only borrowedBeat of its neighbour's beating, so that the likeness is less plain.
	borrowedBeat = 0.6
)

// fillKeys gives each key that has no recording a blend of the nearest that have.
func (f *fitting) fillKeys() {
	board := soundboard.New(f.preset.Engine.Soundboard, rate)
	keys := &f.preset.Piano.Keys
	// A key's gains make up for the board's ripple at its own partials, which is no use to another key.
	ripple := func(key, i int) float64 {
		hz, _ := stringing.Equalizer(f.tuning(key), i)
		if hz > 0 && i < stringing.VoicedPartials {
			return board.RippleDB(piano.Region(key), hz)
		}
		return 0
	}
	for key := range keys {
		if len(f.byKey[key]) > 0 {
			continue
		}
		k := &keys[key]
		plan := stringing.Plan(key)
		shares := f.neighbours(key)
		nearest := 0
		blend := func(value func(key int, k *stringing.Key) float64) float64 {
			var m mean
			for other, share := range shares {
				if share > 0 {
					m.add(value(other, &keys[other]), share)
				}
			}
			return m.value()
		}
		// Rates keep their ratio to the plan, so that they still rise along a stretch with no recordings.
		scale := func(field func(k *stringing.Key) *float64) {
			*field(k) = *field(&plan) * math.Exp(blend(func(other int, o *stringing.Key) float64 {
				otherPlan := stringing.Plan(other)
				return math.Log(*field(o) / *field(&otherPlan))
			}))
		}
		scale(func(k *stringing.Key) *float64 { return &k.Bridge })
		scale(func(k *stringing.Key) *float64 { return &k.UnisonCents })
		scale(func(k *stringing.Key) *float64 { return &k.Sideways })
		k.Bridge = min(k.Bridge, mostBridgeDBPerSecond)
		for i := range k.Loss {
			scale(func(k *stringing.Key) *float64 { return &k.Loss[i] })
		}
		for i := range k.Prompt {
			scale(func(k *stringing.Key) *float64 { return &k.Prompt[i] })
		}
		for i := range k.ShapeDB {
			db := blend(func(other int, o *stringing.Key) float64 { return o.ShapeDB[i] + ripple(other, i) })
			k.ShapeDB[i] = dsp.Clamp(db-ripple(key, i), -mostShapeDB, mostShapeDB)
		}
		for band := range k.KnockDB {
			k.KnockDB[band] = blend(func(_ int, o *stringing.Key) float64 { return o.KnockDB[band] })
			k.RingDB[band] = blend(func(_ int, o *stringing.Key) float64 { return o.RingDB[band] })
		}
		for other, share := range shares {
			if share > shares[nearest] {
				nearest = other
			}
		}
		k.BeatHz, k.BeatPhase = keys[nearest].BeatHz, keys[nearest].BeatPhase
		for i, depth := range keys[nearest].BeatDB {
			k.BeatDB[i] = borrowedBeat * depth
		}
	}
}

// A blend reaches further the further off the nearest recording is, and leaves out shares under leastBlend.
const blendReachKeys, blendReachGrowth, leastBlend = 0.8, 0.8, 0.02

// neighbours weighs the recorded keys by how near they are to a key.
func (f *fitting) neighbours(key int) (shares [piano.Keys]float64) {
	gap := piano.Keys
	for other, takes := range f.byKey {
		if len(takes) > 0 {
			gap = min(gap, max(key-other, other-key))
		}
	}
	for other, takes := range f.byKey {
		share := near(key-other, blendReachKeys+blendReachGrowth*float64(gap))
		if len(takes) > 0 && share > leastBlend {
			shares[other] = share
		}
	}
	return shares
}

// This is the range of Key.KnockDB and Key.RingDB.
const leastKnockDB, mostKnockDB = -160, 20

// round keeps the digits that matter, so that the preset is small and can be read.
func (f *fitting) round() {
	tenths := func(lists ...[]float64) {
		for _, list := range lists {
			for i, value := range list {
				list[i] = math.Round(10*value) / 10
			}
		}
	}
	digits := func(values ...*float64) {
		for _, value := range values {
			*value = significant(*value, 3)
		}
	}
	fitted := &f.preset.Piano
	fitted.Tuning.PitchHz = significant(fitted.Tuning.PitchHz, 5)
	tenths(fitted.Voicing.KnockDecay[:])
	for region := range f.preset.Engine.Soundboard.ResponseDB {
		tenths(f.preset.Engine.Soundboard.ResponseDB[region][:])
	}
	for key := range piano.Keys {
		k := &fitted.Keys[key]
		k.Cents = math.Round(100*k.Cents) / 100
		for band := range k.KnockDB {
			k.KnockDB[band], k.RingDB[band] = dsp.Clamp(k.KnockDB[band], leastKnockDB, mostKnockDB), dsp.Clamp(k.RingDB[band], leastKnockDB, mostKnockDB)
		}
		tenths(k.RegulationDB[:], k.ShapeDB[:], k.TouchDB[:], k.BeatDB[:], k.KnockDB[:], k.RingDB[:], k.KnockTouchDB[:])
		digits(&k.Inharmonicity, &k.UnisonCents, &k.Sideways, &k.Bridge, &k.Felt, &k.LevelDB)
		for _, list := range [][]float64{k.Loss[:], k.Prompt[:], k.BeatHz[:], k.BeatPhase[:]} {
			for i := range list {
				digits(&list[i])
			}
		}
	}
}

func significant(value float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits-1, 64), 64)
	return rounded
}
