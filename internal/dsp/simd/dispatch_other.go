//go:build !amd64 && !arm64

package simd

// Available lists the kernels that this processor runs, the fastest last.
func Available() []Kernel { return []Kernel{Go} }

const flushToZero = 0

func swapFloatMode(_, _ uint32) uint32 { return 0 }

func cascade(block *Block, sections *[CascadeStep]Section) {
	cascadeGo(block, sections)
}

func product(p *Product, out, weights, in []float32) {
	productGo(p, out, weights, in)
}

func resonate(groups []Driven, in []Half, out []Vec) {
	resonateGo(groups, in, out)
}

func strings4(p *Pack, sections int, ends *Ends, out []Vec) {
	stringsGo(p, sections, ends, out)
}

func collide(edges *[2]Contact, o *Obstacle, samples int) {
	collideGo(edges, o, samples)
}

func peakOf(peak *Vec, in []Vec) {
	peakGo(peak, in)
}

func interpolate(out *[2]Row, left, right []float32, s *Sinc, position, step uint64) {
	interpolateGo(out, left, right, s, position, step)
}

func pan(p *Panning, left, right *Row) {
	panGo(p, left, right)
}

func ring(groups []*Modes, sides *[2]Block, from, to int) {
	ringGo(groups, sides, from, to)
}

func fold(out *Row, block *Block, frames int) {
	foldGo(out, block, frames)
}

func foldStereo(out *[2]Row, block *Block) {
	foldStereoGo(out, block)
}

func smooth(block *[Frames]Half, s *Smoother) {
	smoothGo(block, s)
}

func weigh(out, in []Vec, from, step *Vec) {
	weighGo(out, in, from, step)
}

func multiply(out, a, b []Complex) {
	multiplyGo(out, a, b)
}

func rowProduct(p *RowProduct, out *[2]Row, weights, in []float32) {
	rowProductGo(p, out, weights, in)
}

func hadamard(out []float32, stride int, rows *[16]Row) {
	hadamardGo(out, stride, rows)
}

func spin() int { return 0 }

func damp(m *Modes, free *Undamped, keep *Vec) {
	dampGo(m, free, keep)
}

func graze(g *Grazed, turn *Complex) {
	grazeGo(g, turn)
}

func recur(out, in *[2]Row, r *Recursion, states *[2]Quad) {
	recurGo(out, in, r, states)
}

func blend(rows, others *[2]Row, line *[2]float32) {
	blendGo(rows, others, line)
}

func dot(sum *Complex, a, b []Complex) {
	dotGo(sum, a, b)
}
