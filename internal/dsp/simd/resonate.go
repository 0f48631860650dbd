package simd

// Resonators are driven by an input, one per lane. The output is the imaginary part of the state.
type Resonators struct{ oscillators }

// SetPole changes a lane's pole. It rings on through a small change.
func (r *Resonators) SetPole(lane int, pole complex64) { r.setPole(lane&(Lanes-1), pole) }

// SetGain sets how the input adds to the state of a lane that has its pole.
func (r *Resonators) SetGain(lane int, gain complex64) {
	r.byNow[lane], r.byLag[lane] = imag(gain), r.lagOf(lane, gain)
}

// Driven is a group of resonators and the input lane that drives all of them.
type Driven struct {
	Group *Resonators
	Lane  int
}

// Resonate advances the groups through in, and adds their outputs to out. An output stays in an even lane or
// in an odd one, and only the two sums count.
func Resonate(groups []Driven, in []Half, out []Vec) {
	if len(in) != len(out) {
		panic("simd: resonators give one output for each input")
	}
	if len(groups) > 0 && len(in) > 0 {
		resonate(groups, in, out)
	}
}

func resonateGo(groups []Driven, in []Half, out []Vec) {
	for _, driven := range groups {
		g := driven.Group
		for t := range in {
			x, sum := in[t][driven.Lane%len(Half{})], &out[t]
			for i := range Lanes {
				g.now[i], g.lag[i] = g.hold[i]*g.now[i]-g.lag[i]+g.byNow[i]*x, g.lag[i]+g.pull[i]*g.now[i]+g.byLag[i]*x
				sum[i] += g.now[i]
			}
		}
	}
}
