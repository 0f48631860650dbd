package lv2

// glide is a gain that moves to a new value in a straight line.
type glide struct {
	now, target  float32
	frames, left int // the length of a move, and what remains of this one
}

func (g *glide) aim(target float32) {
	if target != g.target {
		g.target, g.left = target, g.frames
	}
}

// next is the gain of the next frame.
func (g *glide) next() float32 {
	if g.left > 0 {
		g.now += (g.target - g.now) / float32(g.left)
		g.left--
	}
	return g.now
}
