package action

import (
	"slices"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// KeyTrim sets one key apart from how its voice plays it. The zero value changes nothing.
type KeyTrim struct {
	LevelDB    float64 `toml:"trim_db" unit:"dB" range:"-24,12" default:"0" help:"Makes this key softer or louder, with the same tone."`
	Cents      float64 `toml:"trim_cents" acts:"modal,waveguide,commuted,sample" unit:"cents" range:"-100,100" default:"0" help:"Tunes this key flat or sharp."`
	Brightness float64 `toml:"brightness" acts:"modal,waveguide,commuted,sample" unit:"velocity" range:"-48,48" default:"0" help:"Gives this key the tone of a softer or harder blow, at the same level."`
}

func anyRetuned(trims *[piano.Keys]KeyTrim) bool {
	return slices.ContainsFunc(trims[:], func(t KeyTrim) bool { return t.Cents != 0 })
}

// trimPitches adds each key's own tuning to the block's strikes and to the open strings.
func (a *Action) trimPitches() {
	open := a.merger.OpenStrings()
	a.gesture.OpenCents = open
	if !a.keysRetuned || !a.voiceRetunes {
		return
	}
	trimmed := func(key int, cents float64) float64 {
		return dsp.Clamp(cents+a.params.Trims[key].Cents, -piano.MostCents, piano.MostCents)
	}
	for i := range a.gesture.Strikes {
		s := &a.gesture.Strikes[i]
		s.Cents = trimmed(s.Key, s.Cents)
	}
	for key, cents := range open {
		a.openCents[key] = float32(trimmed(key, float64(cents)))
	}
	a.gesture.OpenCents = &a.openCents
}
