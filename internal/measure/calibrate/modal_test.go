package calibrate

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/samples"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestConcertLiesNearItsRecordings(t *testing.T) {
	pianotest.Fits(t)
	notes, _, err := samples.Notes(pianotest.Data(t, "pianos/splendid"))
	pianotest.Must(t, err)
	// The regulation and the evenness depart from these recordings on purpose, so the fit is judged without them.
	within(t, "dB", distance(t, pianotest.Preset(t, "preset=concert", "regulation=original", "voicing.evenness=0"), notes), 0, 2.2)
}

func TestModalFitIsSavedWholeAndFindsALoudnessThatItHasNotHeard(t *testing.T) {
	pianotest.Fits(t)
	all, _, err := samples.Notes(pianotest.Data(t, "pianos/splendid"))
	pianotest.Must(t, err)
	all = slices.DeleteFunc(all, func(n samples.Note) bool { return n.Key%12 != 9 })
	heard := slices.DeleteFunc(slices.Clone(all), func(n samples.Note) bool { return n.Velocity == 76 })
	unheard := slices.DeleteFunc(slices.Clone(all), func(n samples.Note) bool { return n.Velocity != 76 })
	preset, fit, err := Modal(t.Context(), Library(heard), func(float64) {})
	pianotest.Must(t, err)
	path := filepath.Join(t.TempDir(), "fitted.toml")
	pianotest.Must(t, preset.Save(path, ""))
	saved, err := configs.Load(path)
	if pianotest.Must(t, err); fmt.Sprint(saved.Piano) != fmt.Sprint(preset.Piano) || fit.Limits.Modes == 0 {
		t.Error("the saved preset differs from the fitted one, or the fit reports no modes")
	}
	saved.Piano.Voicing.Evenness = 0
	within(t, "heard, dB", distance(t, saved, heard), 0, 2.2)
	within(t, "unheard, dB", distance(t, saved, unheard), 0, 3)
}
