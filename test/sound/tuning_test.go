package sound

import (
	"fmt"
	"math"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestPartialsLieWhereTheStiffStringPutsThem(t *testing.T) {
	pianotest.Long(t)
	t.Parallel()
	for _, c := range []struct {
		preset string
		rate   int
	}{{"grand", 48000}, {"grand", 44100}, {"plain", 96000}} {
		// The knock and the phantoms are not partials, and would be taken for the weakest of them.
		preset := pianotest.Preset(t, dry("preset="+c.preset, "regulation=original", "voicing.knock_db=-60", "voicing.ring_db=-60", "voicing.phantom=0")...)
		p := pianotest.At(t, c.rate, preset)
		var first, others float64
		for key := range piano.Keys {
			_, tuning := preset.Piano.Voiced(key)
			seconds := dsp.Clamp(400/tuning.FirstHz, 1.3, 2.7)
			spectrum := p.Note(key+21, 100, seconds).Spectrum(0.05, seconds)
			for n := 1.0; n <= 12 && tuning.PartialHz(n) < 8000; n++ {
				hz := tuning.PartialHz(n)
				off := math.Abs(dsp.Cents(spectrum.PeakHz(hz*0.98, hz*1.02) / hz))
				if n == 1 {
					first = max(first, off)
				} else {
					others = max(others, off)
				}
				if off > 5 || n == 1 && off > 1 {
					t.Errorf("%v, %s: partial %g is %.2f cents off", c, piano.Name(key+21), n, off)
				}
			}
		}
		within(t, fmt.Sprint(c, ": worst first partial, cents"), first, 0, 1)
		within(t, fmt.Sprint(c, ": worst other partial, cents"), others, 0, 5)
	}
}
