package simd

// recurTerms are four samples of the input, and then the two states.
const recurTerms = QuadLanes + 2

// Recursion is a filter with two states, multiplied out so that it takes four samples at a time.
// Each term has its weights for four outputs and for the next states, and has them twice: for left and for right.
type Recursion struct{ out, next [recurTerms][2]Quad }

// StateSpace is a filter whose output is Out·(s0, s1, x), and whose next states are Next·(s0, s1, x).
type StateSpace struct {
	Out  [3]float32
	Next [2][3]float32
}

// Set takes a filter.
func (r *Recursion) Set(f *StateSpace) {
	// Each state, and an impulse, is followed through four samples.
	for from, v := range [3][3]float32{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}} {
		s0, s1, x := v[0], v[1], v[2]
		var out Quad
		for t := range out {
			out[t] = f.Out[0]*s0 + f.Out[1]*s1 + f.Out[2]*x
			s0, s1, x = f.Next[0][0]*s0+f.Next[0][1]*s1+f.Next[0][2]*x, f.Next[1][0]*s0+f.Next[1][1]*s1+f.Next[1][2]*x, 0
			if from == 2 {
				r.next[QuadLanes-1-t] = [2]Quad{{s0, s1}, {s0, s1}}
			}
		}
		if from < 2 {
			r.out[QuadLanes+from], r.next[QuadLanes+from] = [2]Quad{out, out}, [2]Quad{{s0, s1}, {s0, s1}}
			continue
		}
		for t := range out {
			r.out[t], out = [2]Quad{out, out}, Quad{0, out[0], out[1], out[2]}
		}
	}
}

// Recur filters left and right, each with its states. Out may be in.
func Recur(out, in *[2]Row, r *Recursion, states *[2]Quad) { recur(out, in, r, states) }

func recurGo(out, in *[2]Row, r *Recursion, states *[2]Quad) {
	for side := range in {
		for t := 0; t < Frames; t += QuadLanes {
			x, s := in[side][t:], states[side]
			var sum, next Quad
			for term, value := range [recurTerms]float32{x[0], x[1], x[2], x[3], s[0], s[1]} {
				for i := range sum {
					sum[i] += value * r.out[term][side][i]
				}
				next[0], next[1] = next[0]+value*r.next[term][side][0], next[1]+value*r.next[term][side][1]
			}
			*(*Quad)(out[side][t:]), states[side] = sum, next
		}
	}
}
