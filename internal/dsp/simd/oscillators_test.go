package simd

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
	"unsafe"
)

func onEachKernel(t *testing.T, test func(t *testing.T, rng *rand.Rand)) {
	defer Use(Use(Go))
	for _, kernel := range Available() {
		Use(kernel)
		t.Run(kernel.String(), func(t *testing.T) {
			for seed := range uint64(60) {
				test(t, rand.New(rand.NewPCG(seed, 0)))
			}
		})
	}
}

func anyComplex(rng *rand.Rand) complex64 { return complex(rng.Float32()-0.5, rng.Float32()-0.5) }

func anyPole(rng *rand.Rand) complex64 {
	return complex64(cmplx.Rect(1-0.05*rng.Float64(), 3*math.Pow(0.001, rng.Float64())))
}

func near(t *testing.T, what string, got, want float32) {
	t.Helper()
	if !(math.Abs(float64(got-want)) < 2e-4) {
		t.Fatalf("%s is %g, not %g", what, got, want)
	}
}

func TestModesRingAsComplexNumbersThroughAChangeOfDamping(t *testing.T) {
	onEachKernel(t, func(t *testing.T, rng *rand.Rand) {
		var groups []*Modes
		var want [2]Row
		count, split := 1+rng.IntN(9), rng.IntN(Frames+1)
		frees, keeps := make([]Undamped, count), make([]Vec, count)
		for i := range count {
			g, free := new(Modes), &frees[i]
			for lane := range Lanes {
				pole, right, state := anyPole(rng), anyComplex(rng), anyComplex(rng)
				free.Pole.Re[lane], free.Pole.Im[lane], free.Right.Re[lane], free.Right.Im[lane] = real(pole), imag(pole), real(right), imag(right)
				keeps[i][lane] = 1 - 0.1*rng.Float32()
				g.Tune(lane, pole, right)
				g.Add(lane, state)
				for frame := range Frames {
					if state *= pole; frame >= split {
						state *= complex(keeps[i][lane], 0)
					}
					want[0][frame], want[1][frame] = want[0][frame]+imag(state), want[1][frame]+imag(state*right)
				}
			}
			groups = append(groups, g)
		}
		padded := make([]Vec, 2*Frames+2)
		sides := (*[2]Block)(unsafe.Pointer(&padded[1]))
		Ring(groups, sides, 0, split)
		for i, g := range groups {
			Damp(g, &frees[i], &keeps[i])
		}
		Ring(groups, sides, split, Frames)
		for side := range sides {
			var first, rest Row
			Fold(&first, &sides[side], 9)
			Fold(&rest, &sides[side], Frames)
			for frame := range Frames {
				near(t, "a frame", first[frame]+rest[frame], want[side][frame])
			}
			near(t, "what is left of a folded frame", rest[2*foldStep-1], 0)
		}
		for _, x := range Floats(padded) {
			near(t, "what is left in and around the blocks", x, 0)
		}
	})
}

func TestResonatorsRingAsComplexNumbers(t *testing.T) {
	onEachKernel(t, func(t *testing.T, rng *rand.Rand) {
		var groups []Driven
		var want, got [2]Row
		in, padded, split := make([]Half, Frames), make([]Vec, Frames+2), rng.IntN(Frames+1)
		fill(rng, Floats(in), 1)
		for range 1 + rng.IntN(9) {
			g := Driven{new(Resonators), rng.IntN(len(Half{}))}
			for lane := range Lanes {
				pole, gain, state := anyPole(rng), anyComplex(rng), complex64(0)
				g.Group.SetPole(lane, pole)
				g.Group.SetGain(lane, gain)
				for frame := range in {
					state = state*pole + gain*complex(in[frame][g.Lane], 0)
					want[lane%2][frame] += imag(state)
				}
			}
			groups = append(groups, g)
		}
		out := (*Block)(padded[1:])
		Resonate(groups, in[:split], out[:split])
		Resonate(groups, in[split:], out[split:])
		FoldStereo(&got, out)
		for i, x := range Floats(got[:]) {
			near(t, "a frame", x, Floats(want[:])[i])
		}
		if padded[0] != (Vec{}) || padded[Frames+1] != (Vec{}) {
			t.Fatal("it wrote outside its block")
		}
	})
}

func TestALowModeKeepsItsPitchAndDecayAtAHighRate(t *testing.T) {
	const rate, hz, nepers = 192000, 27.5, 0.5
	m, sides, pole := new(Modes), new([2]Block), cmplx.Exp(complex(-nepers, 2*math.Pi*hz)/rate)
	m.Tune(0, complex64(pole), 1)
	m.Add(0, 1)
	for range 2 * rate / Frames {
		Ring([]*Modes{m}, sides, 0, Frames)
	}
	if wrong := cmplx.Abs(complex128(m.State(0))/cmplx.Pow(pole, 2*rate) - 1); !(wrong < 0.02) {
		t.Errorf("after two seconds its state is off by %g", wrong)
	}
}

func TestALoudModeIsNotQuietAsItCrossesZero(t *testing.T) {
	m := new(Modes)
	m.Tune(0, complex64(cmplx.Rect(1, 0.001)), 1)
	if m.Add(0, 1); m.Under(0.9) || !m.Under(1.1) {
		t.Error("a state of 1 is misjudged")
	}
}
