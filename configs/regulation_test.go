package configs

import "testing"

func TestOneEndOfPartPedalMayLieWhereverItCouldOriginally(t *testing.T) {
	for setting, want := range map[string][2]float64{
		"pedal.full_from=50": {28, 50}, "pedal.part_from=85": {85, 92}, "pedal.full_from=70": {54, 70},
	} {
		p, err := LoadBuiltIn("felt")
		if err != nil {
			t.Fatal(err)
		}
		if err := p.Apply(setting); err != nil {
			t.Fatal(err)
		}
		if got := [2]float64{p.Engine.Pedal.PartFrom, p.Engine.Pedal.FullFrom}; got != want || p.Validate() != nil {
			t.Errorf("%s gives %v, want %v (%v)", setting, got, want, p.Validate())
		}
	}
}
