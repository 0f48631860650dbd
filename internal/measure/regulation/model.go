package regulation

import (
	"math"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
)

// A point holds every number that is sought: the units of the regulation's unknowns, then each room's
// reverberation, decay and gains, and last each piece's own gain.
type point []float64

const roomNumbers = 2*octaves + thirds

// A room is expected to be near these, to within the spreads.
const (
	usualReverbDB, reverbSpreadDB  = -3, 8
	usualSeconds, logSecondsSpread = 1.2, 0.7
	gainSpreadDB                   = 12
	// A piece's gain is free, since a recording's is unknown.
	pieceSpreadDB = 1000
)

// model compares renderings with the recordings.
type model struct {
	excerpts                []*excerpt
	unknowns, rooms, pieces int
}

func (m *model) roomAt(room int) int   { return m.unknowns + room*roomNumbers }
func (m *model) pieceAt(piece int) int { return m.roomAt(m.rooms) + piece }

func (m *model) room(x point, index int) *Room {
	numbers := x[m.roomAt(index):]
	r := &Room{GainDB: [thirds]float64(numbers[2*octaves:])}
	for i := range octaves {
		r.ReverbDB[i] = usualReverbDB + numbers[i]
		r.LogSeconds[i] = math.Log(usualSeconds) + numbers[octaves+i]
	}
	return r
}

// spread is how far a number of a point is expected to lie from 0.
func (m *model) spread(index int) float64 {
	inRoom := (index - m.unknowns) % roomNumbers
	switch {
	case index < m.unknowns:
		return 1
	case index >= m.pieceAt(0):
		return pieceSpreadDB
	case inRoom < octaves:
		return reverbSpreadDB
	case inRoom < 2*octaves:
		return logSecondsSpread
	}
	return gainSpreadDB
}

// start is the usual rooms, with each piece as loud as its recording.
func (m *model) start(dry []Spectrogram) point {
	x := make(point, m.pieceAt(m.pieces))
	gaps := make([][]float64, m.pieces)
	for i, e := range m.excerpts {
		for frame := range e.recorded {
			var recorded, made float64
			for band, db := range &e.recorded[frame] {
				recorded += powerOf(float64(db)) * float64(e.floor[frame][band])
				made += float64(dry[i][leadFrames+frame][band])
			}
			if made > 0 {
				gaps[e.piece] = append(gaps[e.piece], dsp.PowerDB(recorded/made))
			}
		}
	}
	for piece := range gaps {
		x[m.pieceAt(piece)] = analysis.Median(gaps[piece])
	}
	return x
}

func (m *model) hear(x point, excerpt int, dry Spectrogram) Spectrogram {
	e := m.excerpts[excerpt]
	return e.hear(dry, m.room(x, e.room), x[m.pieceAt(e.piece)])
}

// heardDB over the floor, a cell counts towards the distance.
const heardDB = 3

// cost is what the fit makes small. The distance is the mean error of the cells that are heard, in dB.
func (m *model) cost(x point, dry []Spectrogram) (cost, distanceDB float64) {
	cells := 0.0
	for i, e := range m.excerpts {
		for frame, made := range m.hear(x, i, dry[i]) {
			for band, recorded := range &e.recorded[frame] {
				errorDB := float64(made[band] - recorded)
				cost += penalty(errorDB) / cellsPerEvidence
				if max(made[band], recorded) > heardDB {
					distanceDB += math.Abs(errorDB)
					cells++
				}
			}
		}
	}
	for i, offset := range x {
		cost += offset * offset / (2 * m.spread(i) * m.spread(i))
	}
	return cost, distanceDB / max(cells, 1)
}

// slopes are the change in what is heard, in dB for a unit, by unknown and then by excerpt.
type slopes [][]Spectrogram

// linearise gives the equations at a point. With no slopes, they move only the rooms and the gains.
func (m *model) linearise(x point, dry []Spectrogram, byUnknown slopes) *equations {
	q := newEquations(len(x))
	for i := range m.excerpts {
		m.addExcerpt(q, x, i, dry[i], byUnknown)
	}
	for i, offset := range x {
		if i < m.unknowns && byUnknown == nil {
			offset = 0
		}
		q.addPrior(i, offset, m.spread(i))
	}
	return q
}

func (m *model) addExcerpt(q *equations, x point, excerpt int, dry Spectrogram, byUnknown slopes) {
	const reverbStep, secondsStep = 0.5, 0.05
	e, made := m.excerpts[excerpt], m.hear(x, excerpt, dry)
	first := m.roomAt(e.room)
	movedBy := func(from int, step float64) Spectrogram {
		moved := slices.Clone(x)
		for octave := range octaves {
			moved[from+octave] += step
		}
		return m.hear(moved, excerpt, dry)
	}
	wetter, longer := movedBy(first, reverbStep), movedBy(first+octaves, secondsStep)
	count := len(byUnknown)
	indexes, row := make([]int, count+4), make([]float64, count+4)
	for i := range count {
		indexes[i] = i
	}
	for frame := range made {
		for band, db := range &made[frame] {
			// The share of the cell's power that is ours, and not the floor's, is what a gain moves.
			own := 1 - dsp.QuickGain(-2*float64(db))
			if own < leastOwnShare {
				continue
			}
			for i, slope := range byUnknown {
				row[i] = float64(slope[excerpt][frame][band])
			}
			octave := first + band/octaveBands
			copy(indexes[count:], []int{octave, octave + octaves, first + 2*octaves + band/thirdBands, m.pieceAt(e.piece)})
			copy(row[count:], []float64{float64(wetter[frame][band]-db) / reverbStep, float64(longer[frame][band]-db) / secondsStep, own, own})
			q.addCell(float64(db-e.recorded[frame][band]), indexes, row)
		}
	}
}

// leastOwnShare spares the work for cells in which the floor hides the rendering.
const leastOwnShare = 0.02

// fitRooms takes some steps with the regulation held still.
func (m *model) fitRooms(x point, dry []Spectrogram, steps int) point {
	for range steps {
		step, _ := m.linearise(x, dry, nil).solve()
		x = m.moved(x, step, 1)
	}
	return x
}

// moved takes a multiple of a step, but moves no number by more than its spread and a half.
func (m *model) moved(x point, step []float64, times float64) point {
	const furthest = 1.5
	moved := slices.Clone(x)
	for i := range moved {
		moved[i] += dsp.Clamp(times*step[i], -furthest*m.spread(i), furthest*m.spread(i))
	}
	return moved
}
