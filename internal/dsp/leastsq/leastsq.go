// Package leastsq fits small nonlinear models by the Levenberg-Marquardt method. It allocates.
package leastsq

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Problem is a sum of squares to be made small.
type Problem struct {
	Residuals int
	// Eval writes the residuals at x. If slopes is not nil it also writes their derivatives,
	// a row of len(x) for each residual.
	Eval       func(x, residuals, slopes []float64)
	Iterations int
	// Enough is a sum of squares at which to stop.
	Enough float64
}

// Numeric gives an Eval that finds its derivatives by differences.
func Numeric(residualsAt func(x, residuals []float64)) func(x, residuals, slopes []float64) {
	const step = 1e-4
	return func(x, residuals, slopes []float64) {
		residualsAt(x, residuals)
		if slopes == nil {
			return
		}
		moved := make([]float64, len(residuals))
		for j, was := range x {
			x[j] += step
			residualsAt(x, moved)
			x[j] = was
			for i := range moved {
				slopes[i*len(x)+j] = (moved[i] - residuals[i]) / step
			}
		}
	}
}

const (
	// The damping starts light, and the search for a better step ends at mostDamping.
	firstDamping, mostDamping = 1e-2, 1e6
	// Each try multiplies it by dampingRise, and one that succeeds also divides it by dampingFall.
	dampingRise, dampingFall = 4, 20
	// dampingFloor, against the mean curvature, holds an unknown that the residuals hardly feel.
	dampingFloor = 1e-6
	// The fit ends when an iteration gains less than leastProgress of the cost.
	leastProgress = 1e-4
)

// Solve improves x in place and returns the sum of squares there.
func (p Problem) Solve(x []float64) float64 {
	residuals := make([]float64, p.Residuals)
	slopes := make([]float64, p.Residuals*len(x))
	trial := slices.Clone(x)
	jacobian := mat.NewDense(p.Residuals, len(x), slopes)
	var (
		normal         mat.SymDense
		factor         mat.Cholesky
		gradient, step mat.VecDense
	)
	damped := mat.NewSymDense(len(x), nil)
	damping := firstDamping
	cost := 0.0
	for range p.Iterations {
		p.Eval(x, residuals, slopes)
		cost = floats.Dot(residuals, residuals)
		if cost <= p.Enough {
			break
		}
		normal.SymOuterK(1, jacobian.T())
		gradient.MulVec(jacobian.T(), mat.NewVecDense(p.Residuals, residuals))
		before := cost
		floor := dampingFloor * normal.Trace() / float64(len(x))
		for ; cost == before && damping < mostDamping; damping *= dampingRise {
			damped.CopySym(&normal)
			for i := range x {
				damped.SetSym(i, i, normal.At(i, i)+damping*(normal.At(i, i)+floor))
			}
			if !factor.Factorize(damped) || factor.SolveVecTo(&step, &gradient) != nil {
				continue
			}
			floats.SubTo(trial, x, step.RawVector().Data)
			p.Eval(trial, residuals, nil)
			now := floats.Dot(residuals, residuals)
			if now < cost {
				cost = now
				damping = damping / dampingFall
				copy(x, trial)
			}
		}
		if cost > before*(1-leastProgress) {
			break
		}
	}
	return cost
}
