package impulse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/aliquot-piano/aliquot/internal/dsp"
)

func energy(x []complex128) float64 { return real(cmplxs.Dot(x, x)) }

// typicalPower is the mean power of the noise in a spectrum, whatever peaks it has.
func typicalPower(x []complex128) float64 {
	powers := make([]float64, len(x))
	for k := range x {
		powers[k] = dsp.Power(x[k])
	}
	slices.Sort(powers)
	return powers[len(powers)/2] / math.Ln2
}

// solve finds the weights of the columns whose sum is nearest to the target, and what that leaves.
// The ridge is against columns of unit size.
func solve(columns [][]complex128, target []complex128, ridge float64) (weights, left []complex128) {
	n := len(columns)
	sizes := make([]float64, n)
	gram := mat.NewSymDense(2*n, nil)
	products := mat.NewVecDense(2*n, nil)
	for i, column := range columns {
		sizes[i] = math.Sqrt(energy(column)) + 1e-100
		for j, other := range columns[:i] {
			g := cmplxs.Dot(column, other) / complex(sizes[i]*sizes[j], 0)
			gram.SetSym(i, j, real(g))
			gram.SetSym(n+i, n+j, real(g))
			gram.SetSym(n+i, j, imag(g))
			gram.SetSym(n+j, i, -imag(g))
		}
		gram.SetSym(i, i, 1+ridge)
		gram.SetSym(n+i, n+i, 1+ridge)
		product := cmplxs.Dot(column, target)
		products.SetVec(i, real(product)/sizes[i])
		products.SetVec(n+i, imag(product)/sizes[i])
	}
	weights, left = make([]complex128, n), slices.Clone(target)
	var factors mat.Cholesky
	if !factors.Factorize(gram) {
		return weights, left
	}
	var x mat.VecDense
	_ = factors.SolveVecTo(&x, products) // its only error is a warning of poor conditioning
	for i := range x.Len() / 2 {
		weights[i] = complex(x.AtVec(i)/sizes[i], x.AtVec(n+i)/sizes[i])
		cmplxs.AddScaled(left, -weights[i], columns[i])
	}
	return weights, left
}
