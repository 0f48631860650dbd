package waveguide

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/engine/soundboard"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// placement is how much of a key goes through the soundboard, and how much straight to the middle and to the side.
// The board's modes give each partial a place of its own, so the straight paths can bring a key's strongest back in line.
type placement struct{ board, middle, side float64 }

const (
	// Placements are tried in placementSteps on either side of 0, up to mostStraight.
	placementSteps, mostStraight = 12, 0.9
	// A key is placed by its first placedSeconds, with the tone of placedVelocity, whatever the hardness.
	placedSeconds, placedVelocity = stringing.LoudnessSeconds, 65
	// Its level may lie levelToleranceDB from its neighbours', and is moved by at most mostLevelDB.
	levelToleranceDB, mostLevelDB = 0.7, 1.0
	// From firstKnockingKey up the knock is much of the level, and the strings alone do not tell it.
	firstKnockingKey = 72
	// evenLikeness of left and right is wide, and loses 1 dB in mono.
	evenLikeness = 0.6
	// A straight path costs straightCost times its square, so that a key keeps as much of the board as it can.
	straightCost = 0.14
)

// paths are the sums of products of a key's three signals: the board's left and right, and the force itself.
type paths [3][3]float64

// image is that of the board's sound with some of the force added to the middle and to the side.
func (p *paths) image(middle, side float64) stringing.Image {
	left, right := [3]float64{1, 0, middle - side}, [3]float64{0, 1, middle + side}
	product := func(a, b *[3]float64) (sum float64) {
		for i := range p {
			for j := range p {
				sum += a[i] * b[j] * p[i][j]
			}
		}
		return sum
	}
	return stringing.Image{Left: product(&left, &left), Right: product(&right, &right), Cross: complex(product(&left, &right), 0)}
}

// place plays each key silently through the soundboard, and moves it a share of the way to its place on an even keyboard.
func (v *voice) place(params soundboard.Params, evenness float64) {
	const regionKeys = engine.Keys / engine.Regions
	board := soundboard.New(params, v.rate)
	forces := make([][simd.Frames][engine.Regions]float32, int(placedSeconds*v.rate/simd.Frames))
	var places [engine.Keys]placement
	var levelsDB [engine.Keys]float64
	for first := range regionKeys { // Keys of different regions can be played at once.
		var gesture engine.Gesture
		for key := first; key < engine.Keys; key += regionKeys {
			gesture.Strikes = append(gesture.Strikes, engine.Strike{Key: key, Velocity: placedVelocity - v.strings.Keys[key].Plan.Harder})
		}
		for i := range forces {
			var bus engine.Bus
			v.strike(&gesture)
			v.renderStrings(&gesture, &bus)
			forces[i], gesture.Strikes = bus.Force, nil
		}
		v.Clear()
		for key := first; key < engine.Keys; key += regionKeys {
			p, pan := measurePaths(board, forces, engine.Region(key)), v.strings.Keys[key].Plan.Pan
			places[key] = evenPlacement(p, key, pan, evenness)
			levelsDB[key] = dsp.PowerDB(p.image(0, pan).Power())
		}
	}
	v.blocks = 0
	for key, place := range places {
		apartDB := stringing.Outlying(&levelsDB, key, levelToleranceDB)
		if key >= firstKnockingKey {
			apartDB = 0
		}
		gain := dsp.Gain(-evenness * dsp.Clamp(apartDB, -mostLevelDB, mostLevelDB))
		v.voicings[key].place = placement{gain * place.board, gain * place.middle, gain * place.side}
		v.keepColour(board, key, place)
	}
}

// keepColour gives each low partial back what the straight paths have added to it or taken, since they meet each at another phase.
func (v *voice) keepColour(board *soundboard.Board, key int, place placement) {
	ks, region := &v.strings.Keys[key], engine.Region(key)
	for i := range stringing.VoicedPartials {
		hz := ks.Tuning.PartialHz(float64(i + 1))
		placedDB := board.StereoDB(region, hz, place.middle/place.board, place.side/place.board) + dsp.DB(place.board)
		v.voicings[key].makeUp.evenDB[i] = dsp.Clamp(board.StereoDB(region, hz, 0, ks.Plan.Pan)-placedDB, -mostMakeUpDB, mostMakeUpDB)
	}
}

func measurePaths(board *soundboard.Board, forces [][simd.Frames][engine.Regions]float32, region int) *paths {
	const stride = 5 // The sums need no more samples than this leaves.
	var p paths
	force, out := simd.New[simd.Block](), simd.Make[simd.Row](2)
	board.Clear()
	for i := range forces {
		*force = simd.Block{}
		clear(out)
		for t := range force {
			force[t][region] = forces[i][t][region]
		}
		board.Process(force, false, out)
		for t := i % stride; t < simd.Frames; t += stride {
			signals := [3]float32{out[0][t], out[1][t], forces[i][t][region]}
			for a, x := range signals {
				for b, y := range signals {
					p[a][b] += float64(x * y)
				}
			}
		}
	}
	return &p
}

func evenPlacement(p *paths, key int, pan, evenness float64) placement {
	var best placement
	boardPower := p.image(0, 0).Power()
	least := math.Inf(1)
	for m := -placementSteps; m <= placementSteps; m++ {
		for s := -placementSteps; s <= placementSteps; s++ {
			middle, side := mostStraight*float64(m)/placementSteps, mostStraight*float64(s)/placementSteps
			image := p.image(middle, side)
			away, unlike := image.Balance()-stringing.EvenBalance(key), min(image.Likeness()-evenLikeness, 0)
			// Paths that nearly cancel would give another place at another velocity.
			straight := (middle*middle + side*side) * boardPower / image.Power()
			cost := away*away + unlike*unlike + straightCost*straight
			if cost < least {
				best, least = placement{middle: middle, side: side}, cost
			}
		}
	}
	middle, side := evenness*best.middle, pan+evenness*(best.side-pan)
	gain := math.Sqrt(p.image(0, pan).Power() / p.image(middle, side).Power())
	return placement{board: gain, middle: gain * middle, side: gain * side}
}
