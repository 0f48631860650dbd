package simd

// Panning mixes two rows into three, by gains that move in a line over the block.
type Panning struct {
	From, To [3][2]float32
	Out      [3]*Row
}

// ramp is how far each frame is through the block.
var ramp = func() (r Row) {
	for t := range r {
		r[t] = float32(t+1) / Frames
	}
	return r
}()

// Pan adds left and right to the outputs.
func Pan(p *Panning, left, right *Row) {
	pan(p, left, right)
}

func panGo(p *Panning, left, right *Row) {
	for i, out := range p.Out {
		from, to := p.From[i], p.To[i]
		for t, share := range &ramp {
			out[t] += (from[0]+share*(to[0]-from[0]))*left[t] + (from[1]+share*(to[1]-from[1]))*right[t]
		}
	}
}

// Blend moves two rows towards two others, by a share that goes in a line over the block.
func Blend(rows, others *[2]Row, from, to float32) { blend(rows, others, &[2]float32{from, to - from}) }

func blendGo(rows, others *[2]Row, line *[2]float32) {
	for side := range rows {
		for t, x := range &rows[side] {
			rows[side][t] += (line[0] + ramp[t]*line[1]) * (others[side][t] - x)
		}
	}
}
