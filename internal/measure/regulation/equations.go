package regulation

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

const (
	// An error counts by its square up to linearFromDB, and by its size beyond, since one piano's partials are not another's.
	linearFromDB = 1.5
	// cellsPerEvidence neighbouring cells of a spectrogram, with an error of 1 dB each, cost as much as half a unit squared of an unknown.
	// They share one note's error, so they are far from independent.
	cellsPerEvidence = 200
)

// penalty is Huber's, scaled to rise by 1 for each dB.
func penalty(errorDB float64) float64 {
	size := math.Abs(errorDB)
	if size < linearFromDB {
		return size * size / (2 * linearFromDB)
	}
	return size - linearFromDB/2
}

// equations are the normal equations of one step of reweighted least squares.
type equations struct {
	size      int
	curvature []float64 // the upper triangle of a square
	gradient  []float64
}

func newEquations(size int) *equations {
	return &equations{size: size, curvature: make([]float64, size*size), gradient: make([]float64, size)}
}

// addCell takes one cell's error, and its slopes along some unknowns, in rising order of index.
func (q *equations) addCell(errorDB float64, indexes []int, slopes []float64) {
	weight := 1 / (max(math.Abs(errorDB), linearFromDB) * cellsPerEvidence)
	for i, slope := range slopes {
		if slope == 0 {
			continue
		}
		slope *= weight
		q.gradient[indexes[i]] += slope * errorDB
		row := q.curvature[indexes[i]*q.size:][:q.size]
		for j, other := range slopes[i:] {
			row[indexes[i+j]] += slope * other
		}
	}
}

// addPrior holds an unknown, which now lies at an offset from what is expected, to within some spread.
func (q *equations) addPrior(index int, offset, spread float64) {
	q.curvature[index*q.size+index] += 1 / (spread * spread)
	q.gradient[index] += offset / (spread * spread)
}

// solve returns the step, and how uncertain each unknown is.
func (q *equations) solve() (step, spreads []float64) {
	step, spreads = make([]float64, q.size), make([]float64, q.size)
	var factor mat.Cholesky
	var inverse mat.SymDense
	if !factor.Factorize(mat.NewSymDense(q.size, q.curvature)) || factor.InverseTo(&inverse) != nil {
		return step, spreads
	}
	for i := range step {
		for j, slope := range q.gradient {
			step[i] -= inverse.At(i, j) * slope
		}
		spreads[i] = math.Sqrt(inverse.At(i, i))
	}
	return step, spreads
}
