package resonance

import (
	"math"
	"math/rand/v2"

	"github.com/aliquot-piano/aliquot/internal/compass"
	"github.com/aliquot-piano/aliquot/internal/dsp"
)

// Mode is one resonance. Its impulse response is Gain e^(-Decay t) sin(2π Hz t + Phase).
type Mode struct {
	Key   int // whose damper stops it, and whose region drives it
	Hz    float64
	Decay float64 // nepers per second
	Gain  float64 // per second
	Phase float64 // radians
}

const (
	partialsPerKey = 24
	highestHz      = 7000
	// coupling is the rate, per second, at which a string takes up the motion of the bridge.
	coupling = 0.25
	// fadeHz is where the pedal's effect fades out (Lehtonen et al. 2007, Fig. 6).
	fadeHz = 2200
)

// StringModes are the lower partials of every key (Zambon et al. 2008, section 3.3).
func StringModes(tunings *[compass.Keys]compass.Tuning) []Mode {
	rng := rand.New(rand.NewPCG(1, 1))
	var modes []Mode
	for key, tuning := range tunings {
		for n := 1.0; n <= partialsPerKey && tuning.PartialHz(n) < highestHz; n++ {
			hz := tuning.PartialHz(n)
			dbPerSecond := (4 + 2.5*hz/1000 + tuning.FirstHz/250) * (0.8 + 0.4*rng.Float64())
			modes = append(modes, Mode{
				Key: key, Hz: hz, Decay: dbPerSecond * dsp.NepersPerDB,
				Gain:  coupling / math.Hypot(1, hz*hz/(fadeHz*fadeHz)),
				Phase: 2 * math.Pi * rng.Float64(), // the path along the bridge differs for each
			})
		}
	}
	return modes
}
