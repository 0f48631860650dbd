package bench

import (
	"math/rand/v2"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/engine/resonance"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

const (
	rate = 48000
	// BankSize is the number of resonators that are timed.
	BankSize = 1500
)

// BankSpeed is one kernel's time on a bank that is all awake.
type BankSpeed struct {
	Kernel string `json:"kernel"`
	// Core is the share of one core that it takes at 48 kHz.
	Core float64 `json:"core"`
	// TimesGo compares it with the same bank in plain Go, and TimesFullRateGo with that bank at one rate.
	TimesGo         float64 `json:"times_go"`
	TimesFullRateGo float64 `json:"times_full_rate_go"`
}

// Bank times the resonator bank with each kernel. Nothing else may be rendering.
func Bank(preset *configs.Preset) (speeds []BankSpeed) {
	var tunings [engine.Keys]engine.Tuning
	var dampers [engine.Keys]engine.Damper
	for key := range tunings {
		_, tunings[key] = preset.Piano.Voiced(key)
		dampers[key].Lift = 1
	}
	modes := resonance.StringModes(&tunings)
	rng := rand.New(rand.NewPCG(1, 1))
	for len(modes) < BankSize { // the other strings of some unisons
		twin := modes[rng.IntN(len(modes))]
		twin.Hz *= 1.0005
		modes = append(modes, twin)
	}
	in := resonance.Input{Force: simd.New[simd.Block](), Dampers: &dampers, Struck: new([engine.Keys]bool)}
	for t := range in.Force {
		in.Force[t][0] = rng.Float32() - 0.5
	}
	out := simd.Make[simd.Row](2)
	core := func(kernel simd.Kernel, multirate bool) float64 {
		defer simd.Use(simd.Use(kernel))
		bank := resonance.NewBank(modes[:BankSize], preset.Engine.Resonance, rate, multirate)
		return fastest(300, func() { bank.Process(&in, out) }) * rate / simd.Frames
	}
	plain, fullRate := core(simd.Go, true), core(simd.Go, false)
	for _, kernel := range simd.Available() {
		share := plain
		if kernel != simd.Go {
			share = core(kernel, true)
		}
		speeds = append(speeds, BankSpeed{kernel.String(), share, plain / share, fullRate / share})
	}
	return speeds
}
