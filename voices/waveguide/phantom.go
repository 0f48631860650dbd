package waveguide

import (
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/voices/internal/stringbank"
)

const (
	// stretching sets the phantom partials about 35 dB under a fortissimo bass tone.
	stretching = 0.13
	// Phantoms grow as the square of a key's level, up to mostForce, which lies 30 dB over full scale.
	mostForce = 32
	// faint is the level of phantoms that need not be computed.
	faint = 1e-5
	// Phantoms fall away above phantomTopHz, and the first longitudinal mode lies no higher.
	phantomTopHz = 6000
	// The first two longitudinal modes stand so far above the other phantoms.
	firstModeDB, secondModeDB = 20, 14
	// modeQ is each one's frequency over its width: the higher, the longer it rings.
	modeQ = 80
)

// phantoms model the stretching of a string. Its tension follows the square of its slope, which
// puts partials at the sums of the others' frequencies and rings the longitudinal modes.
type phantoms struct {
	filters  [engine.Keys][simd.CascadeStep]simd.Coefficients
	sections [stringbank.Groups][]simd.Section
	squares  *simd.Block
}

func (p *phantoms) build(bank *stringbank.Bank, rate float64) {
	p.squares = simd.New[simd.Block]()
	for i := range p.sections {
		p.sections[i] = simd.Make[simd.Section](simd.CascadeStep)
	}
	for key := range p.filters {
		hz := min(bank.Keys[key].Plan.LengthwiseHz, phantomTopHz)
		// The bridge takes up little of the slow part of the stretching.
		highpass, lowpass := dsp.Highpass(hz/2, rate), dsp.Lowpass(phantomTopHz, rate)
		p.filters[key] = [...]simd.Coefficients{
			highpass.Then(highpass).Lane(), lowpass.Then(lowpass).Lane(),
			dsp.Bandpass(hz, hz/modeQ, rate).Equalize(firstModeDB).Lane(), dsp.Bandpass(2*hz, hz/(modeQ/2), rate).Equalize(secondModeDB).Lane(),
		}
	}
}

func (p *phantoms) load(bank *stringbank.Bank, ks *stringbank.KeyStrings) {
	for group := range bank.Groups {
		if ks.Group == &bank.Groups[group] {
			for i, filter := range p.filters[ks.Key] {
				p.sections[group][i].Load(ks.Lane, filter)
			}
		}
	}
}

// rescale keeps the level of a key's ringing phantoms when a strike has changed its gain.
func (p *phantoms) rescale(bank *stringbank.Bank, ks *stringbank.KeyStrings) {
	for group := range bank.Groups {
		if ks.Group == &bank.Groups[group] && ks.Rescaled() != 1 {
			simd.ScaleLanes(p.sections[group], ks.Lane, ks.Lane+1, float32(ks.Rescaled()))
		}
	}
}

func (p *phantoms) add(bank *stringbank.Bank, faders *engine.Faders) {
	for group := range bank.Groups {
		g, loud := &bank.Groups[group], false
		if !g.Awake() {
			continue
		}
		for lane, ks := range g.Keys {
			if ks == nil || ks.Plan.Phantom == 0 {
				continue
			}
			// The key's Spread acts before the square and after it, and its Gain must count only once.
			gain := stretching * float32(ks.Plan.Phantom/ks.Gain)
			if !ks.Fresh() && gain*ks.Level*ks.Level < faint {
				continue
			}
			if !loud {
				*p.squares = simd.Block{}
				loud = true
			}
			spread := g.Spread[lane][engine.Region(ks.Key)]
			most := gain * float32(mostForce*mostForce*ks.Gain*ks.Gain) / spread
			gain *= spread
			for t := range p.squares {
				square := gain * g.Block[t][lane] * g.Block[t][lane]
				if square > most {
					square = most
				}
				p.squares[t][lane] = square
			}
		}
		if loud {
			simd.Cascade(p.squares, p.sections[group])
			bank.Mix(g, p.squares, faders)
		}
	}
}
