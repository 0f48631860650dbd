package resonance

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

func equalModes() []Mode {
	var tunings [piano.Keys]piano.Tuning
	for key := range tunings {
		tunings[key] = piano.Tuning{FirstHz: piano.Hz(float64(key + 21)), Inharmonicity: 1e-4 * math.Exp2(float64(key)/14)}
	}
	return StringModes(&tunings)
}

func TestBankHasAtLeast1200Resonators(t *testing.T) {
	if count := len(equalModes()); count < 1200 {
		t.Errorf("there are %d", count)
	}
}

func TestMultirateBankMatchesAFullRateBankInFloat64(t *testing.T) {
	for _, rate := range []float64{44100, 48000, 96000} {
		const blocks, burst = 3000, 12000
		modes, rng := equalModes(), rand.New(rand.NewPCG(1, 1))
		force, want, got := make([]float64, blocks*simd.Frames), make([]float64, blocks*simd.Frames), []float64{}
		for i := range burst {
			force[i] = rng.NormFloat64()
		}
		for _, m := range modes {
			pole, gain := cmplx.Exp(complex(-m.Decay/rate, dsp.Omega(m.Hz, rate))), cmplx.Rect(m.Gain/rate, m.Phase)
			var state complex128
			for i, x := range force {
				state = state*pole + gain*complex(x, 0)
				want[i] += imag(state)
			}
		}
		var dampers [piano.Keys]action.Damper
		for key := range dampers {
			dampers[key].Lift = 1
		}
		bank, out := NewBank(modes, Params{}, rate, true), simd.Make[simd.Row](2)
		in := Input{Force: simd.New[simd.Block](), Dampers: &dampers, Struck: new([piano.Keys]bool)}
		for block := range blocks {
			for i := range in.Force {
				in.Force[i][BodyLane] = float32(force[block*simd.Frames+i])
			}
			bank.Process(&in, out)
			for i := range simd.Frames {
				got = append(got, float64(out[0][i]+out[1][i]))
			}
		}
		errorDB := func(from int) float64 {
			got, want := got[bandDelay(bands-1):], want[:len(want)-bandDelay(bands-1)]
			var wrong, all float64
			for i := from; i < len(want); i++ {
				wrong, all = wrong+(got[i]-want[i])*(got[i]-want[i]), all+want[i]*want[i]
			}
			return dsp.PowerDB(wrong / all)
		}
		ringing, whole := errorDB(burst+300), errorDB(0)
		t.Logf("%g Hz: %.1f dB while ringing, %.1f dB with the drive", rate, ringing, whole)
		if ringing > -40 || whole > -40 {
			t.Errorf("at %g Hz the error is %.1f dB while ringing, and %.1f dB in all", rate, ringing, whole)
		}
	}
}
