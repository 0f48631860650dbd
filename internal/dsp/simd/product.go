package simd

// ProductStep is the number of rows that a Product takes at a time.
const ProductStep = 4

// Product is a weighted sum of vectors. By its strides, which count floats and are never
// negative, it is a mixing matrix, an FIR filter, a decimator or an interpolator.
type Product struct {
	Rows, Terms           int // Rows is a multiple of ProductStep
	OutRow                int
	WeightRow, WeightTerm int
	InRow, InTerm         int
	Add                   bool // add to out instead of replacing it
	Half                  bool // the vectors are Halves
}

func (p *Product) lanes() int {
	if p.Half {
		return Lanes / 2
	}
	return Lanes
}

// Run computes the sums. Out may not overlap the inputs.
func (p *Product) Run(out, weights, in []float32) {
	row, term := p.Rows-1, p.Terms-1
	if row < 0 || term < 0 || p.Rows%ProductStep != 0 {
		panic("simd: a product needs terms, and rows in fours")
	}
	_ = out[row*p.OutRow+p.lanes()-1]
	_ = weights[row*p.WeightRow+term*p.WeightTerm]
	_ = in[row*p.InRow+term*p.InTerm+p.lanes()-1]
	product(p, out, weights, in)
}

func productGo(p *Product, out, weights, in []float32) {
	for row := range p.Rows {
		to := out[row*p.OutRow:][:p.lanes()]
		if !p.Add {
			clear(to)
		}
		for term := range p.Terms {
			weight := weights[row*p.WeightRow+term*p.WeightTerm]
			if weight == 0 {
				continue
			}
			for lane, x := range in[row*p.InRow+term*p.InTerm:][:len(to)] {
				to[lane] += weight * x
			}
		}
	}
}
