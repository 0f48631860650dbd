package main

// A whole group of oscillators lies in these registers, in the order of its fields. Its four quads hide each other's recursion.
const hold, pull, now, lag, byNow, byLag, sine vector = 0, 4, 8, 12, 16, 20, 24

// oscillate emits a loop over some samples, between the loading and the storing of a group.
func oscillate(group, samples general, body func()) {
	for v := range sine {
		load(v, group, int(v)*quad)
	}
	repeat(samples, 1, body)
	for v := now; v < byNow; v++ {
		store(v, group, int(v)*quad)
	}
}

// swing moves one quad on by a sample.
func swing(q, scratch vector) {
	multiply(scratch, hold+q, now+q)
	subtract(scratch, scratch, lag+q)
	addProduct(lag+q, pull+q, now+q)
	copyTo(now+q, scratch)
}

func ring() {
	const group, sides, samples general = 0, 1, 2
	const scratch, left, right vector = 24, 25, 26
	kernel("ring", "group sides samples", func() {
		oscillate(group, samples, func() {
			load(left, sides, 0)
			load(right, sides, frames*vec)
			for q := range vector(4) {
				swing(q, scratch)
				add(left, left, now+q)
				addProduct(right, byNow+q, now+q)
				addProduct(right, byLag+q, lag+q)
			}
			store(left, sides, 0)
			store(right, sides, frames*vec)
			advance(sides, vec)
		})
	})
}

func resonate() {
	const group, in, sums, samples general = 0, 1, 2, 3
	const scratch, x, sum vector = 24, 25, 26
	kernel("resonate", "group in out samples", func() {
		oscillate(group, samples, func() {
			spread(x, in, 0)
			load(sum, sums, 0)
			for q := range vector(4) {
				swing(q, scratch)
				addProduct(now+q, byNow+q, x)
				addProduct(lag+q, byLag+q, x)
				add(sum, sum, now+q)
			}
			store(sum, sums, 0)
			advance(in, vec/2)
			advance(sums, vec)
		})
	})
}

func damp() {
	const m, free, keep, scratch general = 0, 1, 2, 3
	const one, half, y, re, c, poleRe, poleIm, x, z vector = 0, 1, 2, 3, 4, 5, 6, 7, 8
	kernel("damp", "m free keep", func() {
		spreadConstant(one, 1, scratch)
		spreadConstant(half, 0.5, scratch)
		for q := range 4 {
			field := func(first vector) int { return (int(first) + q) * quad }
			load(y, m, field(now))
			load(re, m, field(hold))
			subtract(re, re, one)
			multiply(re, re, half)
			multiply(re, re, y)
			load(x, m, field(lag))
			subtract(re, re, x)
			load(x, m, field(sine))
			divide(re, re, x)

			load(x, keep, q*quad)
			for i, part := range []vector{poleRe, poleIm} {
				load(part, free, i*vec+q*quad)
				multiply(part, part, x)
			}
			store(poleIm, m, field(sine))
			subtract(c, poleRe, one)
			add(x, poleRe, c)
			store(x, m, field(hold))
			multiply(x, c, c)
			addProduct(x, poleIm, poleIm)
			store(x, m, field(pull))
			multiply(x, c, y)
			takeProduct(x, poleIm, re)
			store(x, m, field(lag))

			zero(x)
			load(z, free, 3*vec+q*quad)
			subtract(x, x, z)
			divide(x, x, poleIm)
			store(x, m, field(byLag))
			load(z, free, 2*vec+q*quad)
			takeProduct(z, x, c)
			store(z, m, field(byNow))
		}
	})
}

func graze() {
	const g, turn general = 0, 1
	const sums, by, re, im, turned, turnRe, turnIm, x vector = 0, 4, 6, 7, 8, 10, 11, 12
	const shapes, pushes, place, push = 2 * vec, 6 * vec, 8 * vec, 8*vec + quad
	kernel("graze", "grazed turn", func() {
		for i := range vector(4) {
			zero(sums + i)
		}
		spread(by, g, push)
		spread(by+1, g, push+4)
		for at := 0; at < vec; at += quad {
			load(re, g, at)
			load(im, g, vec+at)
			load(turnRe, turn, at)
			load(turnIm, turn, vec+at)
			for point := range vector(2) {
				load(x, g, pushes+int(point)*vec+at)
				takeProduct(re, by+point, x)
			}
			multiply(turned, turnRe, im)
			addProduct(turned, turnIm, re)
			multiply(turned+1, turnRe, re)
			takeProduct(turned+1, turnIm, im)
			store(turned, g, vec+at)
			store(turned+1, g, at)
			for i := range vector(4) { // the speeds follow the shapes
				load(x, g, shapes+int(i)*vec+at)
				addProduct(sums+i, x, turned+i/2)
			}
		}
		addPairs(sums, sums, sums+1)
		addPairs(sums+2, sums+2, sums+3)
		addPairs(sums, sums, sums+2)
		store(sums, g, place)
	})
}
