package simd

// Section is one second-order filter per lane, in delta form: it integrates instead of
// delaying, which keeps poles near 0 Hz exact in float32 at any sample rate.
type Section struct {
	b0, b1, b2, a1, a2 Vec
	s1, s2             Vec
}

// Coefficients are one lane of a Section.
type Coefficients struct{ B0, B1, B2, A1, A2 float32 }

// Delta converts (b0 + b1/z + b2/z²) / (1 + a1/z + a2/z²).
func Delta(b0, b1, b2, a1, a2 float64) Coefficients {
	return Coefficients{float32(b0), float32(2*b0 + b1), float32(b0 + b1 + b2), float32(-2 - a1), float32(-1 - a1 - a2)}
}

// Over is the input plus a multiple of the filter.
func (c Coefficients) Over(wet float32) Coefficients {
	return Coefficients{1 + wet*c.B0, wet*c.B1 - c.A1, wet*c.B2 - c.A2, c.A1, c.A2}
}

// Through passes its input unchanged.
var Through = Delta(1, 0, 0, 0, 0)

// Set changes a lane's filter and keeps its state.
func (s *Section) Set(lane int, c Coefficients) {
	s.b0[lane], s.b1[lane], s.b2[lane], s.a1[lane], s.a2[lane] = c.B0, c.B1, c.B2, c.A1, c.A2
}

// Load changes a lane's filter and clears its state.
func (s *Section) Load(lane int, c Coefficients) {
	s.Set(lane, c)
	s.s1[lane], s.s2[lane] = 0, 0
}

// Take copies a lane of another section, with its state.
func (s *Section) Take(lane int, from *Section, fromLane int) {
	s.Set(lane, Coefficients{from.b0[fromLane], from.b1[fromLane], from.b2[fromLane], from.a1[fromLane], from.a2[fromLane]})
	s.s1[lane], s.s2[lane] = from.s1[fromLane], from.s2[fromLane]
}

// Clear silences every lane.
func (s *Section) Clear() { s.s1, s.s2 = Vec{}, Vec{} }

// ScaleLanes multiplies what some lanes of some sections hold.
func ScaleLanes(sections []Section, from, to int, gain float32) {
	for i := range sections {
		Scale(sections[i].s1[from:to], gain)
		Scale(sections[i].s2[from:to], gain)
	}
}

func (s *Section) step(lane int, x float32) float32 {
	lane &= Lanes - 1
	y := s.s1[lane] + s.b0[lane]*x
	s.s1[lane] += s.s2[lane] + s.b1[lane]*x + s.a1[lane]*y
	s.s2[lane] += s.b2[lane]*x + s.a2[lane]*y
	return y
}

// CascadeStep is the number of sections that Cascade takes at a time.
const CascadeStep = 4

// Cascade filters a block in place through sections in series, a multiple of CascadeStep.
func Cascade(block *Block, sections []Section) {
	for ; len(sections) > 0; sections = sections[CascadeStep:] {
		cascade(block, (*[CascadeStep]Section)(sections))
	}
}

func cascadeGo(block *Block, sections *[CascadeStep]Section) {
	for i := range sections {
		s := &sections[i]
		for t := range block {
			for lane, x := range &block[t] {
				block[t][lane] = s.step(lane, x)
			}
		}
	}
}
