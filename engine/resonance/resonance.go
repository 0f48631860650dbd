// Package resonance rings the strings that were not struck. It is feed-forward: the voice's
// bridge force drives it, and its output joins that force at the soundboard.
// Everything but New is safe in the callback.
package resonance

import (
	"math"
	"slices"

	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// Params choose and balance the resonance.
type Params struct {
	Model   string  `toml:"model" choices:"bank,strings,off" default:"bank" help:"What rings in sympathy: a resonator for each partial of each key, twelve bass strings, or nothing."`
	LevelDB float64 `toml:"level_db" unit:"dB" range:"-40,12" default:"0" cost:"live" help:"Level of the sympathetic strings."`
	Spread  float64 `toml:"spread" range:"0,1" default:"0.8" help:"Share of a region's force that reaches the next region."`

	Modes []ModeRow `toml:"modes" range:"-1000000,1000000" help:"The bank's resonators, each as note, Hz, dB/s, gain and phase. With none, they follow the strings. Any over 43% of the sample rate are left out."`

	// UnderHz, unless it is 0, leaves the partials from there up out of a bank that follows the strings. The engine sets it for its voice.
	UnderHz float64 `toml:"-"`
}

// BodyLane is the input lane, after the regions', for what shakes the whole instrument.
const BodyLane = piano.Regions

// Input is what drives the resonance for one block.
type Input struct {
	Force   *simd.Block // a lane for each region, then BodyLane
	Silent  bool        // Force is all zero
	Dampers *[piano.Keys]action.Damper
	// Struck marks the keys whose own tone is in Force. They must not drive their own
	// resonators, or the tone would swell.
	Struck *[piano.Keys]bool
	// Cents retunes each key's strings. It may be nil.
	Cents *[piano.Keys]float32
	// Law says what the dampers do to the strings. With nil, it is that of the default parameters.
	Law *action.DamperLaw
}

// Model is a set of sympathetic strings.
type Model interface {
	// Process writes the left and right rows of one block, or returns false if they are silent.
	Process(in *Input, out []simd.Row) bool
	// Ringing writes the amplitude of each key's sympathetic vibration.
	Ringing(levels *[piano.Keys]float32)
	Clear()
}

// Scale multiplies what rings in a model that New has built.
func Scale(m Model, gain float32) {
	switch m := m.(type) { // an assertion to an interface would allocate a cache, now and then
	case *Bank:
		m.scale(gain)
	case *register:
		m.scale(gain)
	}
}

// New builds the model for a piano that is tuned as given. It is nil for "off".
func New(p Params, tunings *[piano.Keys]piano.Tuning, rate float64) Model {
	switch {
	case p.Model == "off":
		return nil
	case p.Model == "strings":
		return newRegister(p, tunings, rate)
	case len(p.Modes) == 0:
		modes := slices.DeleteFunc(StringModes(tunings), func(m Mode) bool { return p.UnderHz > 0 && m.Hz >= p.UnderHz })
		bank := NewBank(modes, p, rate, true)
		bank.followStrings(tunings)
		return bank
	}
	modes := make([]Mode, len(p.Modes))
	for i, row := range p.Modes {
		modes[i] = Mode{int(row[0]) - piano.LowestNote, row[1], row[2] * dsp.NepersPerDB, row[3], row[4]}
	}
	return NewBank(modes, p, rate, true)
}

// bassRegions is how many regions sit on the bass bridge, which touches the long bridge only
// through the soundboard.
const bassRegions = 2

// Crossing from one bridge to the other loses as much as bridgeGapRegions along one.
const bridgeGapRegions = 1.6

// gainMatrix is B of Zambon et al. 2008, Eq. 10: a vector over the driven regions for each input.
func gainMatrix(p Params) []simd.Half {
	matrix := simd.Make[simd.Half](BodyLane + 1)
	for to := range piano.Regions {
		matrix[BodyLane][to] = float32(dsp.Gain(p.LevelDB))
		for from := range piano.Regions {
			gain := dsp.Gain(p.LevelDB) * math.Pow(p.Spread, math.Abs(float64(from-to)))
			if (from < bassRegions) != (to < bassRegions) {
				gain *= math.Pow(p.Spread, bridgeGapRegions)
			}
			matrix[from][to] = float32(gain)
		}
	}
	return matrix
}

// usualLaw serves an Input that names none.
var usualLaw = func() *action.DamperLaw {
	law := new(action.DamperLaw)
	law.Set(action.DamperParams{Strength: 1})
	return law
}()

// damping is what a key's damper does to its unstruck strings: the added decay, and the share of their drive that is left.
func (in *Input) damping(key int) (dbPerSecond, drive float64) {
	law := in.Law
	if law == nil {
		law = usualLaw
	}
	return law.Sympathy(key, in.Dampers[key].Lift)
}

// Tuning places one key's partials, as engine.Tuning does.
type Tuning struct{ FirstHz, Inharmonicity float64 }

// CanRetune reports whether Retune can take a model from the tunings that it was built for to some others.
func CanRetune(p Params, built, wanted *[piano.Keys]Tuning) bool {
	switch {
	case p.Model == "strings":
		return built[a4] == wanted[a4]
	case p.Model == "off" || len(p.Modes) > 0:
		return true
	}
	for key := range built {
		from, to := piano.Tuning(built[key]), piano.Tuning(wanted[key])
		highest := dsp.Clamp(from.PartialAt(highestHz), 1, partialsPerKey)
		for _, n := range [...]float64{1, highest} {
			if math.Abs(dsp.Cents(to.PartialHz(n)/from.PartialHz(n))) > piano.MostCents {
				return false
			}
		}
	}
	return true
}

// Retune moves the strings of a model that New has built, within about 10 ms. They ring on meanwhile.
func Retune(m Model, tunings *[piano.Keys]Tuning) {
	if bank, ok := m.(*Bank); ok && bank.followsStrings {
		for key := range bank.keys {
			bank.keys[key].wanted = piano.Tuning(tunings[key])
		}
	}
}
