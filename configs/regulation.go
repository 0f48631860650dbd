package configs

import (
	"math"
	"reflect"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/dsp"
)

// The parameter that sets a whole regulation, and those of its choices that differ from the table's defaults.
const (
	regulationName           = "regulation"
	recitalRegulation        = "recital"
	recitalDampersRegulation = "recital-dampers"
)

// regulatedParams lists the parameters that a choice of regulation sets.
func regulatedParams() (names []string) {
	_ = walk("", revisions().Recital, func(name string, _ reflect.Value) error {
		names = append(names, name)
		return nil
	})
	return names
}

// regulatedPlain is the preset "plain" under a regulation.
func regulatedPlain(regulation string) (*Preset, error) {
	p := plain()
	return p, walk("", revisions().Recital, func(name string, value reflect.Value) error {
		ofDampers := strings.HasPrefix(name, "damper.") || strings.HasPrefix(name, "pedal.")
		if regulation == recitalRegulation || regulation == recitalDampersRegulation && ofDampers {
			return p.assign(name, value, "")
		}
		return nil
	})
}

// regulate moves a preset from its regulation to another. A value that is the preset's own stays, but one
// in dB keeps its distance from the regulation's, so that felt still knocks more than the piano under it.
func (p *Preset) regulate(regulation string) error {
	if p.Regulation == "" || p.Regulation == regulation { // A preset that is being made has none yet.
		return nil
	}
	from, err := regulatedPlain(p.Regulation)
	if err != nil {
		return err
	}
	to, err := regulatedPlain(regulation)
	if err != nil {
		return err
	}
	for _, name := range regulatedParams() {
		param, key, err := lookUp(name)
		if err != nil {
			return err
		}
		own := p.field(param, key)
		if same(own, from.field(param, key)) {
			own.Set(to.field(param, key))
		} else if param.Unit == "dB" {
			param.shift(own, from.field(param, key), to.field(param, key))
		}
	}
	pedal := &p.Engine.Pedal
	if pedal.PartFrom >= pedal.FullFrom { // The preset's own end of the range has passed the regulation's other end.
		pedal.PartFrom = to.Engine.Pedal.PartFrom
		pedal.FullFrom = to.Engine.Pedal.FullFrom
	}
	return nil
}

// shift adds the difference of two values to a number, or to each number of an array.
func (p *Param) shift(own, from, to reflect.Value) {
	if own.Kind() == reflect.Array {
		for i := range own.Len() {
			p.shift(own.Index(i), from.Index(i), to.Index(i))
		}
	} else if own.CanFloat() {
		const steps = 1e9 // Rounding keeps a sum of short decimals short.
		sum := own.Float() + to.Float() - from.Float()
		own.SetFloat(dsp.Clamp(math.Round(sum*steps)/steps, p.Min, p.Max))
	}
}

// widenPedal lets one end of part pedal be set wherever the original regulation allows. If it has passed
// the other end, and that is only the recital regulation's, the other goes back to where it originally was.
func (p *Preset) widenPedal(changed string) {
	other := map[string]string{"pedal.part_from": "pedal.full_from", "pedal.full_from": "pedal.part_from"}[changed]
	if other == "" || !strings.HasPrefix(p.Regulation, recitalRegulation) || p.Engine.Pedal.PartFrom < p.Engine.Pedal.FullFrom {
		return
	}
	regulated, err := regulatedPlain(p.Regulation)
	if err != nil {
		return
	}
	param := byName()[other]
	if same(p.field(param, 0), regulated.field(param, 0)) {
		p.field(param, 0).Set(plain().field(param, 0))
	}
}
