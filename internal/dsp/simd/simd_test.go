package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unsafe"
)

func fill(rng *rand.Rand, x []float32, scale float32) []float32 {
	for i := range x {
		x[i] = scale * (2*rng.Float32() - 1)
	}
	return x
}

func randomise(rng *rand.Rand, sections []Section) {
	for i := range sections {
		for lane := range Lanes {
			r := 0.95 * rng.Float64()
			a1, a2 := -2*r*math.Cos(3*rng.Float64()), r*r
			sections[i].Load(lane, Delta(a2, a1, 1, a1, a2))
		}
	}
}

// agree runs a scene on every kernel. Scenes return whole buffers, so a stray write shows.
func agree(t *testing.T, scene func(rng *rand.Rand) []float32) {
	defer Use(Use(Go))
	for seed := range uint64(60) {
		Use(Go)
		want := scene(rand.New(rand.NewPCG(seed, 0)))
		for _, kernel := range Available()[1:] {
			Use(kernel)
			for i, got := range scene(rand.New(rand.NewPCG(seed, 0))) {
				if !(math.Abs(float64(got-want[i])) < 2e-4) {
					t.Fatalf("%v, seed %d: value %d is %g, plain Go gives %g", kernel, seed, i, got, want[i])
				}
			}
		}
	}
}

func TestCascadeAgreesWithGo(t *testing.T) {
	agree(t, func(rng *rand.Rand) []float32 {
		sections, padded := make([]Section, 8), make([]Vec, Frames+2)
		randomise(rng, sections)
		for range 3 {
			fill(rng, Floats(padded), 1)
			Cascade((*Block)(padded[1:]), sections)
		}
		return Floats(padded)
	})
}

func TestProductAgreesWithGo(t *testing.T) {
	agree(t, func(rng *rand.Rand) []float32 {
		p := Product{4 + 4*rng.IntN(4), 1 + rng.IntN(20), 16 + rng.IntN(20),
			rng.IntN(2) * rng.IntN(20), rng.IntN(20), rng.IntN(2) * rng.IntN(40), rng.IntN(40), rng.IntN(2) == 0, rng.IntN(2) == 0}
		out := fill(rng, make([]float32, 700), 1)
		p.Run(out[3:], fill(rng, make([]float32, 800), 1), fill(rng, make([]float32, 1600), 1)[1:])
		return out
	})
}

func TestRowProductAndHadamardAgreeWithGo(t *testing.T) {
	agree(t, func(rng *rand.Rand) []float32 {
		p, rows := RowProduct{1 + rng.IntN(20), rng.IntN(20), rng.IntN(20), rng.IntN(2) * rng.IntN(40), rng.IntN(40), rng.IntN(9999), rng.IntN(2) == 0}, make([]Row, 22)
		fill(rng, Floats(rows), 1)
		p.Run((*[2]Row)(rows[1:]), fill(rng, make([]float32, 800), 1), fill(rng, make([]float32, 1600), 1)[1:])
		out := make([]float32, 700)
		Hadamard(out[3:], Frames+rng.IntN(10), (*[16]Row)(rows[5:]))
		return append(out, Floats(rows[:5])...)
	})
}

func TestMixingAgreesWithGo(t *testing.T) {
	agree(t, func(rng *rand.Rand) []float32 {
		padded, in, gains, rows := make([]Vec, Frames+2), make([]Vec, 1+rng.IntN(Frames)), make([]Vec, 2), make([]Row, 4)
		smoothed := make([]Half, Frames+2)
		var s Smoother
		for _, floats := range [][]float32{Floats(padded), Floats(smoothed), Floats(in), Floats(gains), s.Keep[:], s.Gain[:], s.Last[:]} {
			fill(rng, floats, 0.9)
		}
		block := (*Block)(padded[1:])
		Weigh(block[:], in, &gains[0], &gains[1])
		weighed := slices.Clone(Floats(padded))
		FoldStereo((*[2]Row)(rows[1:]), block)
		Smooth((*[Frames]Half)(smoothed[1:]), &s)
		return slices.Concat(weighed, Floats(rows), Floats(padded), Floats(smoothed), s.Last[:])
	})
}

func TestMultiplyAndDotAgreeWithGo(t *testing.T) {
	agree(t, func(rng *rand.Rand) []float32 {
		n := 1 + rng.IntN(5)
		all := make([]Complex, 3*n)
		fill(rng, Floats(all), 1)
		Multiply(all[n:2*n], all[:n], all[2*n:])
		Dot(&all[n], all[:n], all[2*n:])
		return Floats(all)
	})
}

func TestStringsAgreeWithGo(t *testing.T) {
	agree(t, func(rng *rand.Rand) []float32 {
		p, lines, out := new(Pack), make([]Quad, 400), make([]Vec, 2*Frames+1)
		randomise(rng, p.Loop[:])
		randomise(rng, p.Bridge[:])
		fill(rng, p.Gain[:], 0.9)
		fill(rng, p.GainStep[:], 0.001)
		fill(rng, p.Coupling[:], 0.2)
		fill(rng, p.Tap[:], 1)
		fill(rng, p.Side[:], 1)
		fill(rng, Floats(lines), 1)
		sections := 1 + rng.IntN(LoopSections)
		for start := 0; start < 2*Frames; start += Frames {
			var ends Ends
			for key := range PackKeys {
				ends.Read[key], ends.Write[key] = lines[100*key+start:], lines[100*key+start+StringStep+7*key:]
			}
			Strings(p, sections, &ends, out[start:start+Frames])
		}
		return slices.Concat(Floats(lines), Floats(out))
	})
}

func TestCollideAgreesWithGo(t *testing.T) {
	agree(t, func(rng *rand.Rand) []float32 {
		line := make([]Quad, 80)
		fill(rng, Floats(line), 1)
		gap := StringStep + rng.IntN(8)
		edges := [2]Contact{{line[1+gap:], line[1+2*gap:]}, {line[1:], line[1+3*gap:]}}
		Collide(&edges, &Obstacle{0.5, -0.01, 0.3, 0.005}, Frames)
		return Floats(line)
	})
}

func TestPeakAgreesWithGo(t *testing.T) {
	agree(t, func(rng *rand.Rand) []float32 {
		in, peak := make([]Vec, 1+rng.IntN(5)), Vec{3: 9}
		fill(rng, Floats(in), 1)
		Peak(&peak, in)
		return peak[:]
	})
}

func TestEnvironmentForcesAKernel(t *testing.T) {
	for _, want := range Available() {
		if got, err := choose(want.String()); got != want || err != nil {
			t.Errorf("asked for %v, got %v, %v", want, got, err)
		}
	}
	if _, err := choose("mmx"); err == nil || !strings.Contains(err.Error(), "choose from: go") {
		t.Errorf("an unknown kernel gave %v", err)
	}
}

func TestInterpolateAgreesWithGo(t *testing.T) {
	agree(t, func(rng *rand.Rand) []float32 {
		s := &Sinc{Taps: SincStep * (1 + rng.IntN(3))}
		s.Table = fill(rng, make([]float32, 2*s.Taps*SincPhases), 1)
		for i := range s.Table {
			if i/s.Taps%2 == 1 {
				s.Table[i] /= BetweenPhases
			}
		}
		out := make([]Row, 4)
		Interpolate((*[2]Row)(out[1:]), fill(rng, make([]float32, 300), 1), fill(rng, make([]float32, 300), 1), s, rng.Uint64N(9*One), rng.Uint64N(4*One))
		return Floats(out)
	})
}

func TestPanAndBlendAgreeWithGo(t *testing.T) {
	agree(t, func(rng *rand.Rand) []float32 {
		rows := make([]Row, 8)
		fill(rng, Floats(rows), 1)
		p := Panning{Out: [3]*Row{&rows[2], &rows[4], &rows[6]}}
		for i := range p.Out {
			fill(rng, p.From[i][:], 1)
			fill(rng, p.To[i][:], 1)
		}
		Pan(&p, &rows[0], &rows[1])
		Blend((*[2]Row)(rows[2:]), (*[2]Row)(rows[5:]), rng.Float32(), rng.Float32())
		return Floats(rows)
	})
}

func TestGrazeAgreesWithGo(t *testing.T) {
	agree(t, func(rng *rand.Rand) []float32 {
		g, turn := new(Grazed), make([]Complex, 1)
		all := fill(rng, unsafe.Slice(&g.State.Re[0], unsafe.Sizeof(*g)/4), 1)
		fill(rng, Floats(turn), 1)
		Graze(g, &turn[0])
		return all
	})
}

func TestRecursionIsItsFilterSampleBySample(t *testing.T) {
	agree(t, func(rng *rand.Rand) []float32 {
		var f StateSpace
		var r Recursion
		var states, want [2]Quad
		fill(rng, f.Out[:], 1)
		fill(rng, f.Next[0][:], 0.5)
		fill(rng, f.Next[1][:], 0.5)
		r.Set(&f)
		padded := make([]Row, 4)
		for range 2 {
			fill(rng, Floats(padded), 1)
			rows := (*[2]Row)(padded[1:])
			in := *rows
			Recur(rows, rows, &r, &states)
			for side := range in {
				s := &want[side]
				for i, x := range in[side] {
					of := func(w [3]float32) float32 { return w[0]*s[0] + w[1]*s[1] + w[2]*x }
					if got := rows[side][i]; !(math.Abs(float64(got-of(f.Out))) < 1e-5) {
						t.Fatalf("frame %d is %g, not %g", i, got, of(f.Out))
					}
					s[0], s[1] = of(f.Next[0]), of(f.Next[1])
				}
			}
		}
		return Floats(padded)
	})
}
