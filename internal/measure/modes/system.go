package modes

import "slices"

// system is a small set of complex equations, which gonum cannot solve: a row for each, with the
// matrix and then the right sides.
type system [][]complex128

func newSystem(size, sides int) system {
	s := make(system, size)
	for i := range s {
		s[i] = make([]complex128, size+sides)
	}
	return s
}

func (s system) clone() system {
	c := make(system, len(s))
	for i := range s {
		c[i] = slices.Clone(s[i])
	}
	return c
}

// solve replaces the right sides with the solutions. The matrix is positive definite, so it needs no pivoting.
func (s system) solve() {
	for i, row := range s {
		scale := 1 / row[i]
		for j := range row {
			row[j] *= scale
		}
		for other := range s {
			factor := s[other][i]
			if other != i {
				for j := i; j < len(row); j++ {
					s[other][j] -= factor * row[j]
				}
			}
		}
	}
}
