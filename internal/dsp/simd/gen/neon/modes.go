package main

// ring takes a whole group, whose four quads hide each other's recursion.
func ring() {
	const group, sides, samples general = 0, 1, 2
	const poleRe, poleIm, rightRe, rightIm, re, im, a, b, sum vector = 0, 4, 8, 12, 16, 20, 24, 25, 26
	const keepAt, rightAt, stateAt = 2 * vec, 3 * vec, 5 * vec
	kernel("ring", "group sides samples", func() {
		for v := range vector(8) {
			load(poleRe+v, group, int(v)*quad)
			load(a, group, keepAt+int(v)%4*quad)
			multiply(poleRe+v, poleRe+v, a)
			load(rightRe+v, group, rightAt+int(v)*quad)
			load(re+v, group, stateAt+int(v)*quad)
		}
		repeat(samples, 1, func() {
			for q := range vector(4) {
				multiply(a, poleRe+q, re+q)
				multiply(b, poleIm+q, re+q)
				takeProduct(a, poleIm+q, im+q)
				addProduct(b, poleRe+q, im+q)
				copyTo(re+q, a)
				copyTo(im+q, b)
				load(sum, sides, int(q)*quad)
				add(sum, sum, b)
				store(sum, sides, int(q)*quad)
				load(sum, sides, frames*vec+int(q)*quad)
				addProduct(sum, rightRe+q, a)
				addProduct(sum, rightIm+q, b)
				store(sum, sides, frames*vec+int(q)*quad)
			}
			advance(sides, vec)
		})
		for v := range vector(8) {
			store(re+v, group, stateAt+int(v)*quad)
		}
	})
}

func fold() {
	const out, block, count general = 0, 1, 2
	const sums, x, nothing vector = 0, 4, 5
	kernel("fold", "out block", func() {
		zero(nothing)
		set(count, frames)
		repeat(count, 4, func() {
			for t := range vector(4) {
				zero(sums + t)
				for q := range 4 {
					load(x, block, int(t)*vec+q*quad)
					store(nothing, block, int(t)*vec+q*quad)
					add(sums+t, sums+t, x)
				}
			}
			addPairs(sums, sums, sums+1)
			addPairs(sums+2, sums+2, sums+3)
			addPairs(sums, sums, sums+2)
			store(sums, out, 0)
			advance(out, quad)
			advance(block, 4*vec)
		})
	})
}
