package simd

const (
	// SincPhases is the number of places between two samples that a Sinc has a row for.
	SincPhases = 128
	// SincStep is the number of taps that Interpolate takes at a time.
	SincStep = 32
	// One is a whole sample in a position, and BetweenPhases the distance from one phase to the next.
	One           = 1 << 32
	BetweenPhases = One / SincPhases
)

// Sinc is a band-limiting filter. For each phase, Table has Taps weights, and then their change
// for each unit of position on the way to the next phase.
type Sinc struct {
	Taps  int // a multiple of SincStep
	Table []float32
}

// Interpolate fills two rows from left and right. The first frame's taps start at position, and
// each next frame's a step later.
func Interpolate(out *[2]Row, left, right []float32, s *Sinc, position, step uint64) {
	if s.Taps%SincStep != 0 || s.Taps == 0 {
		panic("simd: a sinc has taps in 32s")
	}
	last := int((position+(Frames-1)*step)/One) + s.Taps - 1
	_, _, _ = left[last], right[last], s.Table[2*s.Taps*SincPhases-1]
	interpolate(out, left, right, s, position, step)
}

func interpolateGo(out *[2]Row, left, right []float32, s *Sinc, position, step uint64) {
	for t := range Frames {
		row, between := s.Table[position%One/BetweenPhases*2*uint64(s.Taps):], float32(position%BetweenPhases)
		weights, changes, l, r := row[:s.Taps], row[s.Taps:][:s.Taps], left[position/One:][:s.Taps], right[position/One:][:s.Taps]
		var sumLeft, sumRight float32
		for i, weight := range weights {
			weight += between * changes[i]
			sumLeft, sumRight = sumLeft+weight*l[i], sumRight+weight*r[i]
		}
		out[0][t], out[1][t], position = sumLeft, sumRight, position+step
	}
}
