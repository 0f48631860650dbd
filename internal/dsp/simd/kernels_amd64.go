package simd

// These are in kernels_amd64.s.

func swapFloatMode(keep, set uint32) (before uint32)

//go:noescape
func cascadeAVX2(block *Block, sections *[CascadeStep]Section)

//go:noescape
func cascadeAVX512(block *Block, sections *[CascadeStep]Section)

//go:noescape
func productHalf(p *Product, out, weights, in *float32)

//go:noescape
func productOfOneInputHalf(p *Product, out, weights, in *float32)

//go:noescape
func productOfOneFilterHalf(p *Product, out, weights, in *float32)

//go:noescape
func productOfOneInputAVX2(p *Product, out, weights, in *float32)

//go:noescape
func productOfOneInputAVX512(p *Product, out, weights, in *float32)

//go:noescape
func productOfOneFilterAVX2(p *Product, out, weights, in *float32)

//go:noescape
func productOfOneFilterAVX512(p *Product, out, weights, in *float32)

//go:noescape
func productAVX2(p *Product, out, weights, in *float32)

//go:noescape
func productAVX512(p *Product, out, weights, in *float32)

//go:noescape
func resonateAVX2(groups *Driven, count int, in *Half, out *Vec, samples int)

//go:noescape
func resonateAVX512(groups *Driven, count int, in *Half, out *Vec, samples int)

//go:noescape
func stringsAVX2(p *Pack, sections int, ends *Ends, out *Vec, samples int)

//go:noescape
func stringsAVX512(p *Pack, sections int, ends *Ends, out *Vec, samples int)

//go:noescape
func collideAVX2(edges *[2]Contact, o *Obstacle, ramp *Vec, samples int)

//go:noescape
func collideAVX512(edges *[2]Contact, o *Obstacle, ramp *Vec, samples int)

//go:noescape
func peakAVX2(peak, in *Vec, samples int)

//go:noescape
func peakAVX512(peak, in *Vec, samples int)

//go:noescape
func interpolateAVX2(out *[2]Row, left, right, table *float32, taps int, position, step uint64)

//go:noescape
func interpolateAVX512(out *[2]Row, left, right, table *float32, taps int, position, step uint64)

//go:noescape
func panAVX2(p *Panning, left, right, ramp *Row)

//go:noescape
func panAVX512(p *Panning, left, right, ramp *Row)

func spinAVX2(rounds int)

func spinAVX512(rounds int)

//go:noescape
func ringAVX2(groups **Modes, count int, sides *Vec, samples int)

//go:noescape
func ringAVX512(groups **Modes, count int, sides *Vec, samples int)

//go:noescape
func foldAVX2(out *Row, block *Block, frames int)

//go:noescape
func foldStereoAVX2(out *[2]Row, block *Block)

//go:noescape
func smoothAVX2(block *[Frames]Half, s *Smoother)

//go:noescape
func weighAVX2(out, in, from, step *Vec, count int)

//go:noescape
func weighAVX512(out, in, from, step *Vec, count int)

//go:noescape
func multiplyAVX2(out, a, b *Complex, count int)

//go:noescape
func multiplyAVX512(out, a, b *Complex, count int)

//go:noescape
func rowProductAVX2(p *RowProduct, out *[2]Row, weights, in *float32)

//go:noescape
func rowProductAVX512(p *RowProduct, out *[2]Row, weights, in *float32)

//go:noescape
func rowProductOfOneInputAVX2(p *RowProduct, out *[2]Row, weights, in *float32)

//go:noescape
func rowProductOfOneInputAVX512(p *RowProduct, out *[2]Row, weights, in *float32)

//go:noescape
func hadamardAVX2(out *float32, stride int, rows *[16]Row)

//go:noescape
func hadamardAVX512(out *float32, stride int, rows *[16]Row)

//go:noescape
func dampAVX2(m *Modes, free *Undamped, keep *Vec)

//go:noescape
func dampAVX512(m *Modes, free *Undamped, keep *Vec)

//go:noescape
func grazeAVX2(grazed *Grazed, turn *Complex)

//go:noescape
func recurAVX2(out, in *[2]Row, r *Recursion, states *[2]Quad)

//go:noescape
func blendAVX2(rows, others *[2]Row, line *[2]float32, ramp *Row)

//go:noescape
func blendAVX512(rows, others *[2]Row, line *[2]float32, ramp *Row)

//go:noescape
func dotAVX2(sum, a, b *Complex, count int)

//go:noescape
func dotAVX512(sum, a, b *Complex, count int)
