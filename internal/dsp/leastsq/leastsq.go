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

// Solve improves x in place and returns the sum of squares there.
func (p Problem) Solve(x []float64) float64 {
	residuals, slopes, trial := make([]float64, p.Residuals), make([]float64, p.Residuals*len(x)), slices.Clone(x)
	jacobian := mat.NewDense(p.Residuals, len(x), slopes)
	var (
		normal         mat.SymDense
		factor         mat.Cholesky
		gradient, step mat.VecDense
	)
	damped, damping, cost := mat.NewSymDense(len(x), nil), 1e-2, 0.0
	for range p.Iterations {
		p.Eval(x, residuals, slopes)
		if cost = floats.Dot(residuals, residuals); cost <= p.Enough {
			break
		}
		normal.SymOuterK(1, jacobian.T())
		gradient.MulVec(jacobian.T(), mat.NewVecDense(p.Residuals, residuals))
		before, floor := cost, 1e-6*normal.Trace()/float64(len(x))
		for ; cost == before && damping < 1e6; damping *= 4 {
			damped.CopySym(&normal)
			for i := range x {
				damped.SetSym(i, i, normal.At(i, i)+damping*(normal.At(i, i)+floor))
			}
			if !factor.Factorize(damped) || factor.SolveVecTo(&step, &gradient) != nil {
				continue
			}
			floats.SubTo(trial, x, step.RawVector().Data)
			p.Eval(trial, residuals, nil)
			if now := floats.Dot(residuals, residuals); now < cost {
				cost, damping = now, damping/20
				copy(x, trial)
			}
		}
		if cost > before*(1-1e-4) {
			break
		}
	}
	return cost
}
