package main

import "fmt"

func products() {
	product("product", vec/quad)
	product("productHalf", vec/quad/2)
}

// product adds the terms of two whole rows, of some quads each, to out.
func product(name string, quads int) {
	const p, sums, weights, in, terms, outRow, weightRow, weightTerm, inRow, inTerm, second general = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10
	const weight, x vector = 8, 9
	kernel(name, "p out weights in", func() {
		for field := terms; field <= inTerm; field++ {
			fetch(field, p, 8*int(1+field-terms))
		}
		skip(outRow, sums, outRow)
		eachSum := func(do func(vector, general, int)) {
			for i := range 2 * quads {
				do(vector(i), [...]general{sums, outRow}[i/quads], i%quads*quad)
			}
		}
		eachSum(load)
		repeat(terms, 1, func() {
			skip(second, weights, weightRow)
			skip(second+1, in, inRow)
			for row, from := range [][2]general{{weights, in}, {second, second + 1}} {
				spread(weight, from[0], 0)
				for q := range quads {
					load(x, from[1], q*quad)
					addProduct(vector(quads*row+q), weight, x)
				}
			}
			skip(weights, weights, weightTerm)
			skip(in, in, inTerm)
		})
		eachSum(store)
	})
}

func peak() {
	const peaks, in, samples general = 0, 1, 2
	const x, none vector = 4, 5
	kernel("peak", "peak in samples", func() {
		zero(none)
		for q := range 4 {
			load(vector(q), peaks, q*quad)
		}
		repeat(samples, 1, func() {
			for q := range 4 {
				load(x, in, q*quad)
				apart(x, x, none)
				larger(vector(q), vector(q), x)
			}
			advance(in, vec)
		})
		for q := range 4 {
			store(vector(q), peaks, q*quad)
		}
	})
}

// interpolate makes one frame. It finds the way between two phases in the left output.
func interpolate() {
	const to, left, right, weights, taps, changes general = 0, 1, 2, 3, 4, 5
	const between, weight, x, sums vector = 0, 1, 2, 3
	kernel("interpolate", "out left right weights taps", func() {
		spread(between, to, 0)
		skip(changes, weights, taps)
		zero(sums)
		zero(sums + 1)
		repeat(taps, 16, func() {
			for q := range 4 {
				load(weight, weights, q*quad)
				load(x, changes, q*quad)
				addProduct(weight, between, x)
				for side := range 2 {
					load(x, left+general(side), q*quad)
					addProduct(sums+vector(side), weight, x)
				}
			}
			for _, g := range []general{left, right, weights, changes} {
				advance(g, vec)
			}
		})
		for side := range 2 {
			sumLanes(sums + vector(side))
			line(fmt.Sprintf("FMOVS F%d, %d(%v)", sums+vector(side), 4*frames*side, to))
		}
	})
}

// pan adds one side to one output.
func pan() {
	const from, to, in, sums, ramp general = 0, 1, 2, 3, 4
	const start, change, gain, x, sum vector = 0, 1, 2, 3, 4
	kernel("pan", "from to in out ramp", func() {
		spread(start, from, 0)
		spread(change, to, 0)
		subtract(change, change, start)
		for at := 0; at < 4*frames; at += quad {
			load(x, ramp, at)
			copyTo(gain, start)
			addProduct(gain, change, x)
			load(x, in, at)
			load(sum, sums, at)
			addProduct(sum, gain, x)
			store(sum, sums, at)
		}
	})
}
