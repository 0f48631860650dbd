package main

const row = 4 * frames // bytes

// rowProduct adds to one row.
func rowProduct() {
	const p, sums, weights, in, terms, weightTerm, inTerm general = 0, 1, 2, 3, 4, 5, 6
	const quads, weight, x vector = row / quad, 8, 9
	kernel("rowProduct", "p out weights in", func() {
		fetch(terms, p, 0)
		fetch(weightTerm, p, 16)
		fetch(inTerm, p, 32)
		for q := range quads {
			load(q, sums, int(q)*quad)
		}
		repeat(terms, 1, func() {
			spread(weight, weights, 0)
			for q := range quads {
				load(x, in, int(q)*quad)
				addProduct(q, weight, x)
			}
			skip(weights, weights, weightTerm)
			skip(in, in, inTerm)
		})
		for q := range quads {
			store(q, sums, int(q)*quad)
		}
	})
}

// hadamard goes from sixteen registers to the other sixteen, and back.
func hadamard() {
	const out, stride, rows, count, to general = 0, 1, 2, 3, 4
	const size vector = 16
	kernel("hadamard", "out stride rows", func() {
		set(count, row)
		repeat(count, quad, func() {
			for i := range size {
				load(i, rows, int(i)*row)
			}
			for pass := range vector(4) {
				from, to := pass%2*size, (pass+1)%2*size
				for i := range size / 2 {
					add(to+i, from+2*i, from+2*i+1)
					subtract(to+size/2+i, from+2*i, from+2*i+1)
				}
			}
			point(to, out, 0)
			for i := range size {
				store(i, to, 0)
				skip(to, to, stride)
			}
			advance(out, quad)
			advance(rows, quad)
		})
	})
}

func blend() {
	const rows, others, line, ramp general = 0, 1, 2, 3
	const from, change, share, x, gap vector = 0, 1, 2, 3, 4
	kernel("blend", "rows others line ramp", func() {
		spread(from, line, 0)
		spread(change, line, 4)
		for part := 0; part < row; part += quad {
			load(x, ramp, part)
			copyTo(share, from)
			addProduct(share, change, x)
			for at := part; at < 2*row; at += row {
				load(x, rows, at)
				load(gap, others, at)
				subtract(gap, gap, x)
				addProduct(x, share, gap)
				store(x, rows, at)
			}
		}
	})
}
