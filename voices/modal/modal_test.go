package modal

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const rate, g3 = 48000, 34

func concert(t testing.TB, settings ...string) (*voice, *configs.Preset) {
	t.Helper()
	preset, err := configs.LoadBuiltIn("concert")
	if err != nil {
		t.Fatal(err)
	}
	for _, setting := range settings {
		if err := preset.Apply(setting); err != nil {
			t.Fatal(err)
		}
	}
	v, err := New(preset, engine.Host{Rate: rate})
	if err != nil {
		t.Fatal(err)
	}
	return v.(*voice), preset
}

func within(t *testing.T, what string, got, low, high float64) {
	t.Helper()
	if !(got >= low && got <= high) {
		t.Errorf("%s: %.4g, want %.4g to %.4g", what, got, low, high)
	}
}

// play strikes some keys with every damper clear, and returns the peak over some blocks.
func play(v *voice, blocks int, keys ...int) (peak float32) {
	var gesture engine.Gesture
	for _, key := range keys {
		gesture.Strikes = append(gesture.Strikes, engine.Strike{Key: key, Velocity: 100})
	}
	for range blocks {
		var bus engine.Bus
		v.Render(&gesture, &bus)
		gesture.Strikes = nil
		for _, x := range bus.Left {
			peak = max(peak, x, -x)
		}
	}
	return peak
}

func TestAHarderBlowOrFeltGivesAShorterPulse(t *testing.T) {
	v, _ := concert(t)
	h := &v.keys[g3].hammer
	soft, loud := h.throw(stringing.Speed(30), 1, 1, nil), h.throw(stringing.Speed(110), 1, 1, nil)
	within(t, "the loud pulse's length against the soft one's", loud.seconds/soft.seconds, 0.2, 0.8)
	within(t, "a stiffer felt's", h.throw(stringing.Speed(30), 1, 4, nil).seconds/soft.seconds, 0.5, 0.95)
	// The hammer gives the string its own momentum, and at most as much again by rebounding.
	plan := &v.keys[g3].plan
	momentum := plan.HammerG * 1e-6 / float64(plan.Strings) * stringing.Speed(110)
	within(t, "the impulse against the hammer's momentum", loud.impulse/momentum, 1, 2)
	within(t, "the treble of the loud pulse against the soft one's, dB", dsp.DB(loud.against(soft.seconds).at(4000)), 5, 40)
}

func TestCollisionsTakeEnergyOnlyFromAStringThatReachesTheDamper(t *testing.T) {
	energyAfter := func(heightMM float32) (energy float64) {
		v, _ := concert(t)
		play(v, 1, g3)
		k := &v.keys[g3]
		for range 40 {
			k.damper.collide(&engine.Damper{HeightMM: heightMM, Grip: 1}, k.string.at)
		}
		for i := range k.string.count {
			energy += dsp.Power(k.string.partial(i) * complex(imag(k.string.poles[i]), 0))
		}
		return dsp.PowerDB(energy)
	}
	free := energyAfter(100)
	within(t, "out of reach, dB", energyAfter(5)-free, -0.01, 0.01)
	within(t, "at 0.1 mm, dB", energyAfter(0.1)-free, -30, -2)
	within(t, "nearer still, dB", energyAfter(0.01)-energyAfter(0.1), -60, -2)
}

func TestSidebandsBeatAtTheirDistance(t *testing.T) {
	modes := append(make([]stringing.Mode, 0, sidebandCopies), stringing.Mode{Gains: [2]complex128{1, 1}})
	modes = sidebands(modes, 1, [2]complex128{0.25, 0.25}, 2)
	at := func(seconds float64) float64 {
		var sum complex128
		for _, m := range modes {
			sum += m.Gains[0] * cmplx.Exp(m.Pole()*complex(seconds, 0))
		}
		return cmplx.Abs(sum)
	}
	within(t, "the crest", at(0.5), 1.499, 1.501)
	within(t, "the dip", at(0.25), 0.499, 0.501)
}

func TestEachModeRingsAtTheLowestRateThatCarriesIt(t *testing.T) {
	frames := framesAt(rate)
	for _, c := range []struct {
		hz, nepers float64
		want       int
	}{{100, 1, lowest}, {5000, 1, middle}, {12000, 1, full}, {100, 2 * briefNepers, full}} {
		if got, ok := rateFor(c.hz, c.nepers, rate, &frames); !ok || got != c.want {
			t.Errorf("%g Hz at %g nepers a second rings at rate %d, want %d", c.hz, c.nepers, got, c.want)
		}
	}
	if _, ok := rateFor(rate/2, 1, rate, &frames); ok {
		t.Error("a mode at half the rate is kept")
	}
}

func TestAKeyWithNoRecordingTakesLevelsBetweenItsNeighbours(t *testing.T) {
	var p stringing.Piano
	for key, db := range map[int]float64{10: -10, 14: -30} {
		p.Keys[key].Velocities = []float64{80}
		p.Keys[key].Partials = [][]float64{{1, 5, db, 1, 10, 1, 0, 1, 0}}
	}
	line := borrow(&p, 11).lines[partial][0]
	within(t, "level, dB", line.LevelsDB[0], -15.001, -14.999)
	within(t, "its beat, a semitone higher, Hz", line.Modes[0].Hz, 1.059, 1.06)
	within(t, "the neighbour's own level, dB", p.Keys[10].Partials[0][2], -10, -10)
}

func TestThePoolOutlastsASweepUnderRepeatedChords(t *testing.T) {
	v, preset := concert(t, "voicing.unison=2")
	var bass []int
	for key := range 30 {
		bass = append(bass, key)
	}
	size := len(v.pool.groups)
	for step := range 12 {
		preset.Piano.Voicing.Unison = 2 + float64(step)/2
		if _, err := v.Regulate(preset); err != nil {
			t.Fatal(err)
		}
		within(t, "peak", float64(play(v, 20+300*(step/10), bass...)), 0.01, 30)
	}
	within(t, "groups that ring out, 0.2 s after the last chord", float64(v.pool.retired), 1, mostRetired)
	v.Clear()
	for i := range v.keys {
		for r := range rates {
			size -= len(v.keys[i].rates[r].current)
		}
	}
	within(t, "groups that were never given back", math.Abs(float64(size-len(v.pool.unused))), 0, 0)
}

// BenchmarkVoiceKey is what the callback spends on one key after a change to its modes.
func BenchmarkVoiceKey(b *testing.B) {
	for name, key := range map[string]int{"C2": 15, "C4": 39, "C6": 63} {
		b.Run(name, func(b *testing.B) {
			v, _ := concert(b)
			for b.Loop() {
				v.keys[key].voicing.firstHz = 0
				v.keys[key].regulate(v.regulation, 0)
			}
		})
	}
}
