package simd

// Peak raises each lane of peak to the largest magnitude that the lane has in the vectors.
func Peak(peak *Vec, in []Vec) {
	if len(in) > 0 {
		peakOf(peak, in)
	}
}

func peakGo(peak *Vec, in []Vec) {
	for t := range in {
		for lane, x := range &in[t] {
			if x < 0 {
				x = -x
			}
			if x > peak[lane] {
				peak[lane] = x
			}
		}
	}
}

// Max is the largest lane.
func (v *Vec) Max() float32 {
	most := v[0]
	for _, x := range v {
		if x > most {
			most = x
		}
	}
	return most
}
