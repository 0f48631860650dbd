package resonance

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// Mode is one resonance. Its impulse response is Gain e^(-Decay t) sin(2π Hz t + Phase).
type Mode struct {
	Key   int // whose damper stops it, and whose region drives it
	Hz    float64
	Decay float64 // nepers per second
	Gain  float64 // per second
	Phase float64 // radians
}

// ModeRow is a Mode as a preset holds it: its key's MIDI note, Hz, decay in dB/s, gain and phase.
type ModeRow [5]float64

// No string is lower or rings longer than this.
const lowestModeHz, slowestDBPerSecond = 10, 0.5

// Validate checks the modes.
func (p *Params) Validate() error {
	for i, row := range p.Modes {
		if row[0] < piano.LowestNote || row[0] > piano.HighestNote || row[1] < lowestModeHz || row[2] < slowestDBPerSecond {
			return fmt.Errorf("resonance.modes: mode %d needs a note from 21 to 108, at least %d Hz, and at least %g dB/s", i+1, lowestModeHz, slowestDBPerSecond)
		}
	}
	return nil
}

const (
	// A key rings in sympathy with up to partialsPerKey partials, under highestHz.
	partialsPerKey = 24
	highestHz      = 7000
	// fadeHz is where the pedal's effect fades out (Lehtonen et al. 2007, Fig. 6).
	fadeHz = 2200
	// Short strings ring less long: each hzPerDBPerSecond of a key's pitch adds 1 dB/s.
	hzPerDBPerSecond = 250
	// A mode decays at leastDecay of its usual rate and up to decaySpread more, so no two die together.
	leastDecay, decaySpread = 0.8, 0.4
)

var (
	// coupling is the rate, per second, at which a string takes up the motion of the bridge, by frequency.
	coupling = dsp.Curve{{40, 0.9}, {120, 0.5}, {250, 0.25}, {500, 0.15}, {1200, 0.2}}
	// ringDBPerSecond gives the 5 s that Lehtonen et al. 2007 found for the middle of the register (Table VI).
	ringDBPerSecond = dsp.Curve{{100, 5}, {500, 9}, {2000, 12}, {7000, 20}}
)

// StringModes are the lower partials of every key (Zambon et al. 2008, section 3.3).
func StringModes(tunings *[piano.Keys]piano.Tuning) []Mode {
	rng := rand.New(rand.NewPCG(1, 1))
	var modes []Mode
	for key, tuning := range tunings {
		for n := 1.0; n <= partialsPerKey && tuning.PartialHz(n) < highestHz; n++ {
			hz := tuning.PartialHz(n)
			dbPerSecond := (ringDBPerSecond.At(hz) + tuning.FirstHz/hzPerDBPerSecond) * (leastDecay + decaySpread*rng.Float64())
			modes = append(modes, Mode{
				Key: key, Hz: hz, Decay: dbPerSecond * dsp.NepersPerDB,
				Gain:  coupling.At(hz) / math.Hypot(1, hz*hz/(fadeHz*fadeHz)),
				Phase: 2 * math.Pi * rng.Float64(), // the path along the bridge differs for each
			})
		}
	}
	return modes
}
