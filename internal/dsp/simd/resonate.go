package simd

import "unsafe"

// Resonators are second-order resonators in coupled form, one per lane: each state is a
// complex number that its pole turns and shrinks. The output is the imaginary part.
type Resonators struct {
	PoleRe, PoleIm Vec
	GainRe, GainIm Vec
	Re, Im         Vec
}

// Driven is a group of resonators and the input lane that drives all of them.
type Driven struct {
	Group *Resonators
	Lane  int
}

// Resonate advances the groups, an even number, through in, and adds their outputs to out.
func Resonate(groups []Driven, in, out []Vec) {
	if len(groups)%2 != 0 || len(in) != len(out) {
		panic("simd: resonators come in pairs, and give one output for each input")
	}
	if len(groups) > 0 && len(in) > 0 {
		resonate(groups, in, out)
	}
}

func resonateGo(groups []Driven, in, out []Vec) {
	for _, driven := range groups {
		g := driven.Group
		for t := range in {
			x, sum := in[t][driven.Lane%Lanes], &out[t]
			for i := range Lanes {
				re := g.GainRe[i]*x + g.PoleRe[i]*g.Re[i] - g.PoleIm[i]*g.Im[i]
				im := g.GainIm[i]*x + g.PoleIm[i]*g.Re[i] + g.PoleRe[i]*g.Im[i]
				g.Re[i], g.Im[i] = re, im
				sum[i] += im
			}
		}
	}
}

// Peak is the amplitude of the loudest resonator, to within 3 dB.
func (g *Resonators) Peak() float32 {
	var peak Vec
	Peak(&peak, unsafe.Slice(&g.Re, 2))
	return peak.Max()
}

// Clear silences the resonators.
func (g *Resonators) Clear() { g.Re, g.Im = Vec{}, Vec{} }

// Scale multiplies what the resonators hold.
func (g *Resonators) Scale(gain float32) { Scale(Floats(unsafe.Slice(&g.Re, 2)), gain) }
