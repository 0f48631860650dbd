package waveguide

import (
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/voices/internal/noise"
	"github.com/aliquot-piano/aliquot/voices/internal/stringbank"
)

const (
	// softKnockDB is how much the una corda lowers the knock.
	softKnockDB = 3
	// mostKnockGainDB keeps the loudest knock from being taken for a fault.
	mostKnockGainDB = 66
	// sidePower is the power on each side of a band whose level is 0 dB.
	sidePower = 0.25
)

// knock is what each blow of a hammer and key sets ringing in the whole instrument. The lowest
// modes lie far apart and are heard one by one, as a thump. Those above are too dense for that, and are noise.
type knock struct {
	thump *thump
	noise *noise.Source
	plans [engine.Keys]*stringing.Key
}

func newKnock(bank *stringbank.Bank, decays *[stringing.KnockBands]float64, rate float64) *knock {
	k := &knock{thump: newThump(bank, decays, rate), noise: noise.New(&[noise.Bands]float64{}, rate)}
	for key := range k.plans {
		k.plans[key] = &bank.Keys[key].Plan
		var rates noise.Shape
		free := stringing.FreeShare(key)
		for band, decay := range decays {
			rates[noise.Knock][band] = float32(decay)
			rates[noise.Ring][band] = float32((1-free)*stringing.CaseDBPerSecond + free*stringing.FreeDBPerSecond)
		}
		k.noise.SetDecays(key, &rates)
	}
	return k
}

// blowGains is how much a strike raises each band over a key's levels.
func blowGains(plan *stringing.Key, strike engine.Strike) (gains [stringing.KnockBands]float64) {
	voiced := strike.Velocity + plan.Harder
	touch := stringing.Touch(voiced)
	level := dsp.DB(stringing.Speed(strike.Velocity)/stringing.Speed(stringing.UsualVelocity)) + stringing.Regulated(&plan.RegulationDB, voiced) - softKnockDB*strike.Soft
	for band := range gains {
		gains[band] = dsp.QuickGain(min(plan.LevelDB+level+strike.GainDB+touch*plan.KnockTouchAt(band), mostKnockGainDB))
	}
	return gains
}

func (k *knock) render(gesture *engine.Gesture, bus *engine.Bus) bool {
	k.noise.ApplyFaders(gesture.Faders)
	for _, strike := range gesture.Strikes {
		plan := k.plans[strike.Key]
		gains := blowGains(plan, strike)
		var power noise.Shape
		for band := modalBands(strike.Key); band < noise.Bands; band++ {
			for part, db := range [2]float64{plan.KnockDB[band], plan.RingDB[band]} {
				size := gains[band] * dsp.QuickGain(db)
				power[part][band] = float32(sidePower * size * size)
			}
		}
		k.noise.Strike(strike.Key, strike.Frame, &power)
	}
	thumps := k.thump.render(gesture, bus)
	return k.noise.Render(gesture.Faders, bus) || thumps
}

func (k *knock) clear() {
	k.thump.clear()
	k.noise.Clear()
}
