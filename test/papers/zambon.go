package papers

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// Bridge is made-up impulse responses, with noise 60 dB under the register's peak.
type Bridge struct {
	Board, Register analysis.Sound
	// Truth is what the strings add, with no noise.
	Truth analysis.Sound
}

// NewBridge has a mode at each frequency, with a random gain, phase and decay.
func NewBridge(hz []float64, seconds float64, seed uint64) Bridge {
	const rate, boardSeconds = 44100, 0.25
	rng := rand.New(rand.NewPCG(seed, 1))
	frames := int(seconds * rate)
	board, added := make([]float64, int(boardSeconds*rate)), make([]float64, frames)
	for t := 1; t < len(board); t++ {
		board[t] = 0.7*board[t-1] + 0.03*rng.NormFloat64()*dsp.Gain(-70*float64(t)/float64(len(board)))
	}
	for _, f := range hz {
		pole := cmplx.Rect(dsp.Gain(-(4+f/400)*(0.6+rng.Float64())/rate), dsp.Omega(f, rate))
		gain := cmplx.Rect((0.5+2*rng.Float64())/rate/math.Hypot(1, f/3000), 2*math.Pi*rng.Float64())
		state := complex(0, 0)
		for t := range added {
			state *= pole
			if t < len(board) {
				state += gain * complex(board[t], 0)
			}
			added[t] += imag(state)
		}
	}
	sound := func(boardShare, addedShare, noise float64) analysis.Sound {
		side := make([]float32, frames)
		for t := range side {
			side[t] = float32(addedShare*added[t] + noise*rng.NormFloat64())
			if t < len(board) {
				side[t] += float32(boardShare * board[t])
			}
		}
		return analysis.Sound{Rate: rate, Left: side, Right: side}
	}
	truth := sound(0, 1, 0)
	noise := truth.Peak() * dsp.Gain(-60)
	return Bridge{sound(1, 0, noise), sound(1, 1, noise), truth}
}

// StringHz are some partials of some keys, a little out of tune.
func StringHz(count, fromKey, toKey int) (hz []float64) {
	rng := rand.New(rand.NewPCG(2, 1))
	for n := 1.0; len(hz) < count; n++ {
		for key := fromKey; key < toKey && len(hz) < count; key++ {
			t := piano.Tuning{FirstHz: piano.Hz(float64(key+21) + 0.03*rng.NormFloat64()), Inharmonicity: 1e-4 * math.Exp2(float64(key)/14)}
			if t.PartialHz(n) < 10000 {
				hz = append(hz, t.PartialHz(n))
			}
		}
	}
	return hz
}
