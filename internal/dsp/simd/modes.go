package simd

// Modes are resonators that ring freely, one per lane, each heard on two sides. A state is a complex
// number that its pole, times Keep, turns and shrinks. Its imaginary part is the left side, and the
// right side is a mix of both parts.
type Modes struct {
	PoleRe, PoleIm   Vec
	Keep             Vec
	RightRe, RightIm Vec
	Re, Im           Vec
}

// RingStep is the number of groups that Ring takes at a time, to hide their recursion.
const RingStep = 3

// Ring advances groups of modes, a multiple of RingStep, and adds their sound to some frames of two blocks.
func Ring(groups []*Modes, sides *[2]Block, from, to int) {
	if len(groups)%RingStep != 0 || from < 0 || to > Frames {
		panic("simd: modes ring in threes, within a block")
	}
	if len(groups) > 0 && from < to {
		ring(groups, sides, from, to)
	}
}

func ringGo(groups []*Modes, sides *[2]Block, from, to int) {
	for _, g := range groups {
		for i := range Lanes {
			poleRe, poleIm, re, im := g.Keep[i]*g.PoleRe[i], g.Keep[i]*g.PoleIm[i], g.Re[i], g.Im[i]
			for t := from; t < to; t++ {
				re, im = poleRe*re-poleIm*im, poleIm*re+poleRe*im
				sides[0][t][i] += im
				sides[1][t][i] += g.RightRe[i]*re + g.RightIm[i]*im
			}
			g.Re[i], g.Im[i] = re, im
		}
	}
}
