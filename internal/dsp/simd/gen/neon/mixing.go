package main

func weigh() {
	const out, in, from, step, count general = 0, 1, 2, 3, 4
	const gain, steps, x, sum vector = 0, 4, 8, 9
	kernel("weigh", "out in from step count", func() {
		for q := range vector(4) {
			load(gain+q, from, int(q)*quad)
			load(steps+q, step, int(q)*quad)
		}
		repeat(count, 1, func() {
			for q := range vector(4) {
				add(gain+q, gain+q, steps+q)
				load(x, in, int(q)*quad)
				load(sum, out, int(q)*quad)
				addProduct(sum, gain+q, x)
				store(sum, out, int(q)*quad)
			}
			advance(in, vec)
			advance(out, vec)
		})
	})
}

func fold() {
	const out, block, count general = 0, 1, 2
	const sums, x, nothing vector = 0, 4, 5
	kernel("fold", "out block frames", func() {
		zero(nothing)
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

func foldStereo() {
	const out, block, count general = 0, 1, 2
	const sums, x, y vector = 0, 4, 5
	kernel("foldStereo", "out block", func() {
		set(count, frames)
		repeat(count, 4, func() {
			for t := range vector(4) {
				load(sums+t, block, int(t)*vec)
				for q := 1; q < 4; q++ {
					load(x, block, int(t)*vec+q*quad)
					add(sums+t, sums+t, x)
				}
			}
			for side, pick := range []func(to, a, b vector){arithmetic("uzp1", 0x4E801800), arithmetic("uzp2", 0x4E805800)} {
				pick(x, sums, sums+1)
				pick(y, sums+2, sums+3)
				addPairs(x, x, y)
				store(x, out, side*4*frames)
			}
			advance(out, quad)
			advance(block, 4*vec)
		})
	})
}

func smooth() {
	const block, s, count general = 0, 1, 2
	const keep, gain, last, x vector = 0, 2, 4, 6
	kernel("smooth", "block s", func() {
		for v := range vector(6) {
			load(keep+v, s, int(v)*quad)
		}
		set(count, frames)
		repeat(count, 1, func() {
			for q := range vector(2) {
				load(x, block, int(q)*quad)
				multiply(last+q, last+q, keep+q)
				addProduct(last+q, gain+q, x)
				store(last+q, block, int(q)*quad)
			}
			advance(block, 2*quad)
		})
		store(last, s, 4*quad)
		store(last+1, s, 5*quad)
	})
}

func multiplyComplex() {
	const out, a, b, count general = 0, 1, 2, 3
	const re, im, aRe, aIm, bRe, bIm vector = 0, 1, 2, 3, 4, 5
	kernel("multiply", "out a b count", func() {
		repeat(count, 1, func() {
			for at := 0; at < vec; at += quad {
				for from := range general(3) {
					load(vector(2*from), from, at)
					load(vector(2*from+1), from, vec+at)
				}
				addProduct(re, aRe, bRe)
				addProduct(im, aRe, bIm)
				takeProduct(re, aIm, bIm)
				addProduct(im, aIm, bRe)
				store(re, out, at)
				store(im, out, vec+at)
			}
			for _, pointer := range []general{out, a, b} {
				advance(pointer, 2*vec)
			}
		})
	})
}

func dot() {
	const sum, a, b, count general = 0, 1, 2, 3
	const re, im, aRe, aIm, bRe, bIm vector = 0, 4, 8, 9, 10, 11
	kernel("dot", "sum a b count", func() {
		for v := range aRe {
			load(v, sum, int(v)*quad)
		}
		repeat(count, 1, func() {
			for q := range vector(4) {
				for i, from := range []general{a, b} {
					load(aRe+vector(2*i), from, int(q)*quad)
					load(aIm+vector(2*i), from, vec+int(q)*quad)
				}
				addProduct(re+q, aRe, bRe)
				addProduct(im+q, aRe, bIm)
				takeProduct(re+q, aIm, bIm)
				addProduct(im+q, aIm, bRe)
			}
			advance(a, 2*vec)
			advance(b, 2*vec)
		})
		for v := range aRe {
			store(v, sum, int(v)*quad)
		}
	})
}
