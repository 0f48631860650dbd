package simd

// RowProduct is a Product of two whole rows: Out[row] is the sum of a weight times a row of the input, for each term.
type RowProduct struct {
	Terms                 int
	WeightRow, WeightTerm int
	InRow, InTerm         int
	// Ahead is how far on the next call will read, so that the processor may fetch that now. It changes no result.
	Ahead int
	Add   bool // add to out instead of replacing it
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
		if !p.Add {
			out[row] = Row{}
		}
		for term := range p.Terms {
			weight := weights[row*p.WeightRow+term*p.WeightTerm]
			for t, x := range (*Row)(in[row*p.InRow+term*p.InTerm:]) {
				out[row][t] += weight * x
			}
		}
	}
}

// Hadamard multiplies sixteen rows by Sylvester's matrix of ones and minus ones, and writes them a stride apart. It spoils the rows.
func Hadamard(out []float32, stride int, rows *[16]Row) {
	_ = out[(len(rows)-1)*stride+Frames-1]
	hadamard(out, stride, rows)
}

func hadamardGo(out []float32, stride int, rows *[16]Row) {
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
	for i := range rows {
		copy(out[i*stride:], rows[i][:])
	}
}
