// Package dsp holds the filters, delay lines and lock-free ring that the piano's parts share, and below
// it the vector kernels, a convolver and a solver that designs filters. Designing and constructing allocate; processing
// runs in the callback. It imports nothing else of the project.
package dsp
