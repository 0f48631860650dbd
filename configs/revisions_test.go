package configs_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

const someRevisions = `
[recital]
pedal.part_from = 50
pedal.full_from = 84
voicing.knock_db = -3
[since.3.all]
voicing.sustain = 1.5
[since.3.acoustic]
regulation = "recital"
[since.3.grand]
output.gain_db = -2
`

// revised is what someRevisions change.
func revised(p *configs.Preset) string {
	return fmt.Sprint(p.Engine.Pedal.PartFrom, p.Engine.Pedal.FullFrom, p.Piano.Voicing.KnockDB, p.Piano.Voicing.Sustain, p.Engine.Output.GainDB)
}

func loadText(t *testing.T, dir, source string) *configs.Preset {
	t.Helper()
	p, err := configs.Load(pianotest.Write(t, dir, "p.toml", source))
	must(t, err)
	return p
}

func TestBuiltInsTakeTheirRevisions(t *testing.T) {
	configs.UseRevisions(t, someRevisions)
	for name, want := range map[string]string{
		"plain": "28 92 0 1 0", "grand": "50 84 -3 1.5 -2", "mellow": "50 84 -5 1.5 0", "felt": "50 84 1 1.5 0.4", "electric": "28 92 0 1.5 -0.6",
	} {
		got := revised(pianotest.Preset(t, "preset="+name))
		if got != want {
			t.Errorf("%s has %s, want %s", name, got, want)
		}
	}
}

func TestFormatOfAFileChoosesItsBuiltInBase(t *testing.T) {
	configs.UseRevisions(t, someRevisions)
	dir := t.TempDir()
	pianotest.Write(t, dir, "old.toml", "format = 2\nbase = 'mellow'")
	for source, want := range map[string]string{
		"":                              "28 92 0 1 0",
		"format = 1\nbase = 'mellow'":   "28 92 -2 1 0",
		"format = 2\nbase = 'old.toml'": "28 92 -2 1 0",
		"format = 3\nbase = 'old.toml'": "28 92 -2 1 0",
		"format = 3":                    "50 84 -3 1.5 -2",
		"regulation = 'recital'\npedal.part_from = 28\nvoicing.knock_db = 2": "28 84 2 1 0",
	} {
		p := loadText(t, dir, source)
		if revised(p) != want {
			t.Errorf("%q has %s, want %s", source, revised(p), want)
		}
		path := filepath.Join(dir, "saved.toml")
		must(t, p.Save(path, ""))
		saved, err := configs.Load(path)
		must(t, err)
		if len(configs.Changed(p, saved)) > 0 {
			t.Errorf("%q has %s once it is saved", source, revised(saved))
		}
	}
}

func TestOldStateStaysAsItWasThroughSaves(t *testing.T) {
	configs.UseRevisions(t, someRevisions)
	// The second state's own values are those that its base has now.
	for source, want := range map[string]string{
		"format = 2\nbase = 'grand'": "28 92 0 1 0",
		"format = 2\nbase = 'grand'\nvoicing.knock_db = -3\npedal.full_from = 84": "28 84 -3 1 0",
	} {
		for range 3 {
			p, base, _, err := configs.Parse(source)
			must(t, err)
			if revised(p) != want {
				t.Fatalf("%q has %s, want %s", source, revised(p), want)
			}
			source, err = p.Source(base, "")
			must(t, err)
		}
	}
}

func TestOneParameterTakesUpARegulationAndGivesItBack(t *testing.T) {
	configs.UseRevisions(t, someRevisions)
	for _, c := range []struct{ source, regulation, want string }{
		{"base = 'mellow'", "recital", "50 84 -5 1 0"},
		{"base = 'plain'\nvoicing.knock_db = -2", "recital", "50 84 -5 1 0"},
		{"base = 'plain'\npedal.part_from = 40", "recital", "40 84 -3 1 0"},
		{"base = 'plain'", "recital-dampers", "50 84 0 1 0"},
	} {
		before := loadText(t, t.TempDir(), c.source)
		p := *before
		must(t, p.Set("regulation", c.regulation))
		if revised(&p) != c.want {
			t.Errorf("%q has %s, want %s", c.source, revised(&p), c.want)
		}
		must(t, p.Set("regulation", "original"))
		if len(configs.Changed(before, &p)) > 0 {
			t.Errorf("%q comes back as %s", c.source, revised(&p))
		}
	}
	late := loadText(t, t.TempDir(), "base = 'plain'\npedal.part_from = 88")
	must(t, late.Set("regulation", "recital"))
	must(t, late.Validate())
}

func TestShippedRevisionsSuitEveryBuiltIn(t *testing.T) {
	for _, name := range configs.BuiltIn() {
		p, err := configs.LoadBuiltIn(name)
		must(t, err)
		must(t, p.Validate())
		if (p.Regulation == "recital") == (name == "plain" || name == "electric") {
			t.Errorf("%s has the regulation %q", name, p.Regulation)
		}
	}
}
