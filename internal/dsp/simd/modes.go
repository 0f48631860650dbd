package simd

// Modes ring freely, one per lane, and each is heard on two sides. The left is the imaginary part of its state.
type Modes struct{ oscillators }

// Tune sets a lane's pole and silences it. The right side is the imaginary part of its state times right.
func (m *Modes) Tune(lane int, pole, right complex64) {
	m.setPole(lane, pole)
	m.now[lane], m.lag[lane], m.byLag[lane] = 0, 0, -imag(right)/imag(pole)
	m.byNow[lane] = real(right) - m.byLag[lane]*(real(pole)-1)
}

// Ring advances groups of modes, and adds their sound to some frames of two blocks. Which lanes of a frame it
// adds to is left open: only their sum counts.
func Ring(groups []*Modes, sides *[2]Block, from, to int) {
	if from < 0 || to > Frames {
		panic("simd: modes ring within a block")
	}
	if len(groups) > 0 && from < to {
		ring(groups, sides, from, to)
	}
}

func ringGo(groups []*Modes, sides *[2]Block, from, to int) {
	for _, g := range groups {
		for i := range Lanes {
			now, lag := g.now[i], g.lag[i]
			for t := from; t < to; t++ {
				now, lag = g.hold[i]*now-lag, lag+g.pull[i]*now
				sides[0][t][i] += now
				sides[1][t][i] += g.byNow[i]*now + g.byLag[i]*lag
			}
			g.now[i], g.lag[i] = now, lag
		}
	}
}

// Undamped is what some modes were tuned to.
type Undamped struct{ Pole, Right Complex }

// Damp gives modes their undamped poles times keep, and leaves their complex states as they are. Every lane needs a pole.
func Damp(m *Modes, free *Undamped, keep *Vec) { damp(m, free, keep) }

func dampGo(m *Modes, free *Undamped, keep *Vec) {
	for i, kept := range keep {
		state := m.State(i)
		m.Tune(i, complex(kept*free.Pole.Re[i], kept*free.Pole.Im[i]), complex(free.Right.Re[i], free.Right.Im[i]))
		m.Add(i, state)
	}
}
