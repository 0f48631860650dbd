package simd

// Weigh adds in to out, each lane with a gain that starts one step after from, and moves by a step for each vector.
func Weigh(out, in []Vec, from, step *Vec) {
	if len(in) > 0 {
		weigh(out[:len(in)], in, from, step)
	}
}

func weighGo(out, in []Vec, from, step *Vec) {
	gain := *from
	for t := range in {
		for i, x := range &in[t] {
			gain[i] += step[i]
			out[t][i] += gain[i] * x
		}
	}
}

// Smoother is a lowpass of one pole in each lane: Last = Keep*Last + Gain*input.
type Smoother struct{ Keep, Gain, Last Half }

// Smooth filters a block in place.
func Smooth(block *[Frames]Half, s *Smoother) { smooth(block, s) }

func smoothGo(block *[Frames]Half, s *Smoother) {
	for t := range block {
		for i, x := range &block[t] {
			s.Last[i] = s.Keep[i]*s.Last[i] + s.Gain[i]*x
		}
		block[t] = s.Last
	}
}
