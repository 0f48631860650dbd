package performance

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/measure/regulation"
)

// hearing is a piece as it was recorded and as a piano plays it.
type hearing struct {
	*piece
	recorded, floor, dry regulation.Spectrogram
	// room has no gains. The equaliser has them for each band, with the recording's own.
	room      regulation.Room
	equaliser regulation.Frame
}

func newHearing(p *piece) *hearing {
	h := &hearing{piece: p, recorded: regulation.NewSpectrogram(p.Sound)}
	h.floor = regulation.Floor(h.recorded)
	return h
}

// equaliserBands lie between the knots of a room's equaliser. What is finer than that counts as the piano's.
const equaliserBands = 6

var (
	equaliserDB = &kind{spread: 30}
	recordingDB = &kind{spread: 30}

	triedReverbsDB = []float64{-20, -9, -4, 0, 4, 9}
	triedSeconds   = []float64{0.4, 0.8, 1.3, 2, 3}
)

// fitRoom gives pieces that share a room the reverberation and the equaliser that bring their renderings nearest.
func fitRoom(hearings []*hearing) {
	for _, h := range hearings {
		if h.equaliser == (regulation.Frame{}) {
			h.room = evenRoom(triedReverbsDB[2], triedSeconds[2])
			h.matchLevel()
		}
	}
	fitEqualiser(hearings)
	best := hearings[0].room
	least := make([]float64, len(best.ReverbDB))
	for _, reverbDB := range triedReverbsDB {
		for _, seconds := range triedSeconds {
			for octave, cost := range roomCosts(hearings, evenRoom(reverbDB, seconds)) {
				if least[octave] == 0 || cost < least[octave] {
					least[octave] = cost
					best.ReverbDB[octave], best.LogSeconds[octave] = reverbDB, math.Log(seconds)
				}
			}
		}
	}
	for _, h := range hearings {
		h.room = best
	}
	fitEqualiser(hearings)
}

func evenRoom(reverbDB, seconds float64) (room regulation.Room) {
	for octave := range room.ReverbDB {
		room.ReverbDB[octave], room.LogSeconds[octave] = reverbDB, math.Log(seconds)
	}
	return room
}

// matchLevel starts the equaliser flat.
func (h *hearing) matchLevel() {
	recorded, dry := 1e-20, 1e-20
	for frame := range h.dry {
		for band, power := range &h.dry[frame] {
			dry += float64(power)
			recorded += float64(h.recorded[frame][band])
		}
	}
	for band := range h.equaliser {
		h.equaliser[band] = float32(recorded / dry)
	}
}

// eachError visits, in every few frames, by how many dB the recording exceeds the rendering in a room, wherever either is heard.
func (h *hearing) eachError(room regulation.Room, visit func(band int, errorDB float64, heard bool)) {
	const everyFrames = 5
	placed := room.Place(h.dry, 0)
	for frame := 0; frame < len(placed); frame += everyFrames {
		for band, floor := range &h.floor[frame] {
			recorded, made := h.recorded[frame][band], placed[frame][band]*h.equaliser[band]
			visit(band, dsp.PowerDB(float64((recorded+floor)/(made+floor))), max(recorded, made) > 2*floor)
		}
	}
}

// roomCosts is the summed error of each octave.
func roomCosts(hearings []*hearing, room regulation.Room) []float64 {
	costs := make([]float64, len(room.ReverbDB))
	for _, h := range hearings {
		h.eachError(room, func(band int, errorDB float64, _ bool) { costs[band/12] += math.Abs(errorDB) })
	}
	return costs
}

func fitEqualiser(hearings []*hearing) {
	// An error counts as at most mostDB. The mean of one is uncertain by cellDB, and that of any number by leastDB.
	const rounds, mostDB, cellDB, leastDB = 4, 8, 10, 1
	termsOf := func(piece, band int) []term {
		return append(equaliserDB.between(band, equaliserBands, 0), recordingDB.at(piece, 0))
	}
	for range rounds {
		r := newRegression(nil)
		for i, h := range hearings {
			var sums, counts [regulation.Bands]float64
			h.eachError(h.room, func(band int, errorDB float64, heard bool) {
				if heard {
					sums[band] += dsp.Clamp(errorDB, -mostDB, mostDB)
					counts[band]++
				}
			})
			for band, count := range &counts {
				if count > 0 {
					r.observe(sums[band]/count, math.Hypot(leastDB, cellDB/math.Sqrt(count)), termsOf(i, band))
				}
			}
		}
		moved := r.solve()
		for i, h := range hearings {
			for band := range h.equaliser {
				h.equaliser[band] *= float32(dsp.Gain(2 * moved.sum(termsOf(i, band))))
			}
		}
	}
}

// distanceDB is the mean difference by semitone and frame.
func distanceDB(hearings []*hearing) float64 {
	var sum, count float64
	for _, h := range hearings {
		h.eachError(h.room, func(_ int, errorDB float64, heard bool) {
			if heard {
				sum += math.Abs(errorDB)
				count++
			}
		})
	}
	return sum / max(count, 1)
}
