package simd

// RowProduct is a Product of two whole rows: Out[row] is the sum of a weight times a row of the input, for each term.
type RowProduct struct {
	Terms                 int
	WeightRow, WeightTerm int
	InRow, InTerm         int
	// Ahead is how far on the next call will read, so that the processor may fetch that now. It changes no result.
	Ahead int
}

// Run computes the sums. Out may not overlap the inputs.
func (p *RowProduct) Run(out *[2]Row, weights, in []float32) {
	term := p.Terms - 1
	if term < 0 {
		panic("simd: a product needs terms")
	}
	_, _ = weights[p.WeightRow+term*p.WeightTerm], in[p.InRow+term*p.InTerm+Frames-1]
	rowProduct(p, out, weights, in)
}

func rowProductGo(p *RowProduct, out *[2]Row, weights, in []float32) {
	for row := range out {
		out[row] = Row{}
		for term := range p.Terms {
			weight := weights[row*p.WeightRow+term*p.WeightTerm]
			for t, x := range (*Row)(in[row*p.InRow+term*p.InTerm:]) {
				out[row][t] += weight * x
			}
		}
	}
}

// Hadamard multiplies sixteen rows, in place, by Sylvester's matrix of ones and minus ones.
func Hadamard(rows *[16]Row) { hadamard(rows) }

func hadamardGo(rows *[16]Row) {
	for apart := 1; apart < len(rows); apart *= 2 {
		for i := range rows {
			if i&apart != 0 {
				continue
			}
			a, b := &rows[i], &rows[i+apart]
			for t := range a {
				a[t], b[t] = a[t]+b[t], a[t]-b[t]
			}
		}
	}
}
