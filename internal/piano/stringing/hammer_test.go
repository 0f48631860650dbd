package stringing

import (
	"math"
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/piano"
)

// The ideal G3 string and its hammer are those of Stulov et al. 2012.
const f0, epsilon, tauUS = 122220, 0.9925, 2.13

func TestG3HammerAgreesWithTheConvergedSolution(t *testing.T) {
	wantMS, wantSpeed := hereditary()
	key := Key{
		LengthMM: 878, TensionN: 847, Strings: 1, StrikeAt: 111.0 / 878, HammerG: 2.9,
		Felt: f0 * (1 - epsilon), FeltPower: 4.225, FeltLagUS: tauUS * epsilon / (1 - epsilon),
	}
	for _, rate := range []float64{44100, 48000, 96000, 192000} {
		h := key.NewHammer(piano.Tuning{FirstHz: 196.4}, rate)
		h.Throw(3000, 1, 1)
		var forces []float64
		for !h.Done() { // it leaves before the wave from the bridge is back
			h.Step(0)
			forces = append(forces, h.Force)
		}
		lastMS := func(share float64) float64 {
			last := len(forces)
			for forces[last-1] <= share*slices.Max(forces) {
				last--
			}
			return 1000 * float64(last) / rate
		}
		t.Logf("%g Hz: contact %.2f ms, %.2f ms of it over 5%% of the peak; rebound %.0f mm/s", rate, lastMS(0), lastMS(0.05), -h.Speed)
		if math.Abs(lastMS(0)/wantMS-1) > 0.02 || math.Abs(h.Speed/wantSpeed-1) > 0.01 {
			t.Errorf("at %g Hz it differs from Eq. 5, which gives %.2f ms and %.0f mm/s", rate, wantMS, -wantSpeed)
		}
		if math.Abs(lastMS(0.05)/1.8-1) > 0.1 || math.Abs(h.Speed/-1600-1) > 0.1 {
			t.Errorf("at %g Hz it is over 10%% from 1.8 ms and 1.6 m/s", rate)
		}
	}
}

// hereditary integrates the paper's Eqs. 2 to 5 as they stand, in steps far shorter than the felt's memory.
func hereditary() (contactMS, speed float64) {
	const step, impedance = 5e-8, 847 / (2 * 878 * 196.4)
	echo := int(math.Round(111 / 878.0 / 196.4 / step))
	pushed, position, memory := make([]float64, echo+1), 0.0, 0.0
	for speed = 3000; len(pushed) < 80000; position += speed * step {
		now := len(pushed) - 1
		squeeze := math.Pow(max(position-pushed[now]+pushed[now-echo], 0), 4.225)
		memory -= (squeeze - memory) * math.Expm1(-step/(tauUS*1e-6))
		force := max(f0*(squeeze-epsilon*memory), 0)
		if force > 0 {
			contactMS = 1000 * step * float64(now-echo)
		}
		pushed, speed = append(pushed, pushed[now]+force/(2*impedance)*step), speed-force/2.9e-6*step
	}
	return contactMS, speed
}
