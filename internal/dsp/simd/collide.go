package simd

// Contact is a point of a string: the waves that pass it away from and towards the agraffe,
// whose difference is the displacement there.
type Contact struct{ Away, Towards []Quad }

// Obstacle is something above a string, and how it changes each sample.
type Obstacle struct {
	Height, HeightStep float32
	Grip, GripStep     float32 // the share of an overshoot that it takes out of each wave
}

// Collide pushes back whatever rises above the obstacle at two points, for a number of
// samples that is a multiple of StringStep. Any two of the four waves are either the same
// samples or at least StringStep apart.
func Collide(edges *[2]Contact, obstacle *Obstacle, samples int) {
	if samples%StringStep != 0 {
		panic("simd: a collision needs samples in fours")
	}
	for i := range edges {
		_, _ = edges[i].Away[samples-1], edges[i].Towards[samples-1]
	}
	collide(edges, obstacle, samples)
}

func collideGo(edges *[2]Contact, o *Obstacle, samples int) {
	for t := range samples {
		height, grip := o.Height+float32(t)*o.HeightStep, o.Grip+float32(t)*o.GripStep
		for e := range edges {
			away, towards := &edges[e].Away[t], &edges[e].Towards[t]
			for i := range away {
				over := away[i] - towards[i] - height
				if over > 0 {
					away[i] -= grip * over
					towards[i] += grip * over
				}
			}
		}
	}
}
