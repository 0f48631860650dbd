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

// Smoother is a lowpass of one pole for each pair of lanes: Last = Keep*Last + Gain*(their sum).
type Smoother struct{ Keep, Gain, Last [Lanes / 2]float32 }

// Smooth filters the pairs of a block's lanes into out, and clears the block.
func Smooth(out *[Frames][Lanes / 2]float32, block *Block, s *Smoother) { smooth(out, block, s) }

func smoothGo(out *[Frames][Lanes / 2]float32, block *Block, s *Smoother) {
	for t := range block {
		for i := range s.Last {
			s.Last[i] = s.Keep[i]*s.Last[i] + s.Gain[i]*(block[t][2*i]+block[t][2*i+1])
		}
		out[t], block[t] = s.Last, Vec{}
	}
}
