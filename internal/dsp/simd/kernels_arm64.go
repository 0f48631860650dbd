package simd

// These are in kernels_arm64.s.

func swapFloatMode(keep, set uint32) (before uint32)

//go:noescape
func cascadeNEON(block, sections *float32)

//go:noescape
func productHalfNEON(p *Product, out, weights, in *float32)

//go:noescape
func productNEON(p *Product, out, weights, in *float32)

//go:noescape
func resonateNEON(group *Resonators, in *float32, out *Vec, samples int)

//go:noescape
func stringsNEON(pack *float32, sections int, read, write *Quad, out *float32, samples int)

//go:noescape
func collideNEON(edges *[2]Contact, o *Obstacle, samples int)

//go:noescape
func peakNEON(peak, in *Vec, samples int)

//go:noescape
func interpolateNEON(out, left, right, weights *float32, taps int)

//go:noescape
func panNEON(from, to *float32, in, out, ramp *Row)

//go:noescape
func ringNEON(group *Modes, sides *Vec, samples int)

//go:noescape
func foldNEON(out *Row, block *Block, frames int)

//go:noescape
func foldStereoNEON(out *[2]Row, block *Block)

//go:noescape
func smoothNEON(block *[Frames]Half, s *Smoother)

//go:noescape
func weighNEON(out, in, from, step *Vec, count int)

//go:noescape
func multiplyNEON(out, a, b *Complex, count int)

//go:noescape
func rowProductNEON(p *RowProduct, out *Row, weights, in *float32)

//go:noescape
func hadamardNEON(out *float32, stride int, rows *[16]Row)

//go:noescape
func dampNEON(m *Modes, free *Undamped, keep *Vec)

//go:noescape
func grazeNEON(grazed *Grazed, turn *Complex)

//go:noescape
func recurNEON(out, in *[2]Row, r *Recursion, states *[2]Quad)

//go:noescape
func blendNEON(rows, others *[2]Row, line *[2]float32, ramp *Row)

//go:noescape
func dotNEON(sum, a, b *Complex, count int)
