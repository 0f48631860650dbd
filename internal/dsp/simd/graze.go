package simd

// Grazed is a string's partials, one per lane, as two points of it see them.
type Grazed struct {
	State Complex
	// A point's place is a sum of the imaginary parts, by Shapes, and its speed one of the real parts, by Speeds.
	// A push there takes Pushes from the real parts.
	Shapes, Speeds, Pushes [2]Vec
	// Push is given to Graze, which leaves Place and Speed.
	Place, Speed, Push [2]float32
}

// Graze pushes both points, multiplies the state by turn, and then looks at them.
func Graze(g *Grazed, turn *Complex) { graze(g, turn) }

func grazeGo(g *Grazed, turn *Complex) {
	g.Place, g.Speed = [2]float32{}, [2]float32{}
	for i := range Lanes {
		re, im := g.State.Re[i]-g.Push[0]*g.Pushes[0][i]-g.Push[1]*g.Pushes[1][i], g.State.Im[i]
		re, im = turn.Re[i]*re-turn.Im[i]*im, turn.Im[i]*re+turn.Re[i]*im
		g.State.Re[i], g.State.Im[i] = re, im
		for point := range g.Place {
			g.Place[point] += g.Shapes[point][i] * im
			g.Speed[point] += g.Speeds[point][i] * re
		}
	}
}
