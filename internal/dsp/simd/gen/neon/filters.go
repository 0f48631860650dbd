package main

// filter is a simd.Section in seven registers from its first: b0, b1, b2, a1, a2, s1 and s2.
type filter vector

func (f filter) load(from general, at int) {
	for i := range 7 {
		load(vector(f)+vector(i), from, at+i*vec)
	}
}

func (f filter) store(to general, at int) {
	store(vector(f)+5, to, at+5*vec)
	store(vector(f)+6, to, at+6*vec)
}

func (f filter) step(y, x vector) {
	b0, s1, s2 := vector(f), vector(f)+5, vector(f)+6
	copyTo(y, s1)
	addProduct(y, b0, x)
	add(s1, s1, s2)
	addProduct(s1, b0+1, x)
	addProduct(s2, b0+2, x)
	addProduct(s1, b0+3, y)
	addProduct(s2, b0+4, y)
}

func cascade() {
	const block, sections, count general = 0, 1, 2
	filters := []filter{0, 7, 14, 21}
	kernel("cascade", "block sections", func() {
		for i, f := range filters {
			f.load(sections, i*section)
		}
		set(count, frames)
		repeat(count, 1, func() {
			x, y := vector(28), vector(29)
			load(x, block, 0)
			for _, f := range filters {
				f.step(y, x)
				x, y = y, x
			}
			store(x, block, 0)
			advance(block, vec)
		})
		for i, f := range filters {
			f.store(sections, i*section)
		}
	})
}

// recur takes left and right side by side. Their weights are the same, so it loads only the left's.
func recur() {
	const to, in, r, states, count general = 0, 1, 2, 3, 4
	const terms, weights, state, x, value, sum, next vector = 6, 0, 12, 14, 15, 16, 17
	kernel("recur", "out in r states", func() {
		for v := range 2 * terms {
			load(weights+v, r, int(v)*2*quad)
		}
		load(state, states, 0)
		load(state+1, states, quad)
		set(count, frames)
		repeat(count, 4, func() {
			for side := range vector(2) {
				load(x, in, int(side)*row)
				zero(sum)
				zero(next)
				for term := range terms {
					spreadLane(value, [...]vector{x, state + side}[term/4], int(term%4))
					addProduct(sum, value, weights+term)
					addProduct(next, value, weights+terms+term)
				}
				copyTo(state+side, next)
				store(sum, to, int(side)*row)
			}
			advance(in, quad)
			advance(to, quad)
		})
		store(state, states, 0)
		store(state+1, states, quad)
	})
}

// stringsKernel takes one key, four samples at a time.
func stringsKernel() {
	const pack, sections, read, write, sums, samples, inLoop, count general = 0, 1, 2, 3, 4, 5, 6, 7
	const loop, first, second filter = 0, 7, 14
	const gain, coupling, wave, y, sum, yield, scratch vector = 21, 22, 23, 27, 28, 29, 30
	const gainStepAt, couplingAt, tapAt, sideAt, bridgeAt = vec, 2 * vec, 3 * vec, 4 * vec, 5 * vec
	kernel("strings", "pack sections read write out samples", func() {
		first.load(pack, bridgeAt)
		second.load(pack, bridgeAt+section)
		load(gain, pack, 0)
		load(coupling, pack, couplingAt)
		repeat(samples, 4, func() {
			for t := range 4 {
				load(wave+vector(t), read, t*quad)
			}
			point(inLoop, pack, bridgeAt+2*section)
			point(count, sections, 0)
			repeat(count, 1, func() {
				loop.load(inLoop, 0)
				for t := range vector(4) {
					loop.step(y, wave+t)
					copyTo(wave+t, y)
				}
				loop.store(inLoop, 0)
				advance(inLoop, section)
			})
			for t := range 4 {
				x := wave + vector(t)
				load(scratch, pack, gainStepAt)
				add(gain, gain, scratch)
				multiply(x, x, gain)
				multiply(sum, x, coupling)
				sumLanes(sum)
				load(y, sums, t*vec)
				load(scratch, pack, tapAt)
				addProduct(y, scratch, sum)
				load(scratch, pack, sideAt)
				spreadLane(yield, x, 3)
				addProduct(y, scratch, yield)
				store(y, sums, t*vec)
				first.step(yield, sum)
				second.step(y, sum)
				add(yield, yield, y)
				sumLanes(yield)
				takeProduct(x, coupling, yield)
				store(x, write, t*quad)
			}
			advance(read, 4*quad)
			advance(write, 4*quad)
			advance(sums, 4*vec)
		})
		store(gain, pack, 0)
		first.store(pack, bridgeAt)
		second.store(pack, bridgeAt+section)
	})
}

func collide() {
	const edges, obstacle, samples, waves general = 0, 1, 2, 3
	const height, heightStep, grip, gripStep, away, towards, over, none vector = 0, 1, 2, 3, 4, 5, 6, 7
	kernel("collide", "edges o samples", func() {
		for i := range 4 {
			fetch(waves+general(i), edges, i*slice)
			spread(vector(i), obstacle, 4*i)
		}
		zero(none)
		repeat(samples, 1, func() {
			for edge := waves; edge < waves+4; edge += 2 {
				load(away, edge, 0)
				load(towards, edge+1, 0)
				subtract(over, away, towards)
				subtract(over, over, height)
				larger(over, over, none)
				takeProduct(away, grip, over)
				addProduct(towards, grip, over)
				store(away, edge, 0)
				store(towards, edge+1, 0)
				advance(edge, quad)
				advance(edge+1, quad)
			}
			add(height, height, heightStep)
			add(grip, grip, gripStep)
		})
	})
}
