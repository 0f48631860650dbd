package sound

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/test/pianotest"
	"github.com/aliquot-piano/aliquot/voices"
)

func TestNoChangeOfRegulationLoadsALibraryAgain(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	pianotest.Save(t, filepath.Join(dir, "a.wav"), pianotest.New(t, pianotest.Dry...).Note(60, 100, 2))
	path := pianotest.Write(t, dir, "a.sfz", "<region> sample=a.wav")
	preset := pianotest.Preset(t, dry("voice=sample", "samples.path="+path)...)
	p := pianotest.At(t, pianotest.Rate, preset)
	pianotest.Must(t, os.Remove(path)) // Loading it again would now fail.

	settings := []string{"tuning.temperament=meantone", "tuning.root=D", "samples.polyphony=512", "samples.controls=[[74,100]]", "samples.gain_db=0.1"}
	for _, param := range configs.Params() {
		group, _, _ := strings.Cut(param.Name, ".")
		share := 0.4
		if param.Name == "pedal.full_from" {
			share = 0.8 // It must stay above pedal.part_from.
		}
		if param.Kind == "number" && slices.Contains([]string{"voicing", "tuning", "touch", "pedal", "damper", "keys"}, group) {
			settings = append(settings, fmt.Sprint(strings.Replace(param.Name, "*", "C4", 1), "=", param.Min+share*(param.Max-param.Min)))
		}
	}
	next := func() float64 {
		sound := analysis.Sound{Rate: pianotest.Rate, Left: make([]float32, pianotest.Rate/10), Right: make([]float32, pianotest.Rate/10)}
		p.Process(nil, sound.Left, sound.Right)
		return sound.LevelDB(0, 0.1)
	}
	change := func(from, to *configs.Preset) {
		voice, err := voices.Change(p.Engine, p.Voice, from, to, engine.Host{Rate: p.Rate, Offline: true})
		pianotest.Must(t, err)
		if voice != p.Voice {
			t.Fatal("the voice was built again")
		}
	}
	p.Note(60, 100, 0.1)
	want := next()
	for _, setting := range settings {
		changed := *preset
		pianotest.Must(t, changed.Apply(setting))
		p.Note(60, 100, 0.1)
		change(preset, &changed)
		within(t, setting+": the held note, dB", next()-want, -0.2, 0.2)
		change(&changed, preset)
	}
}
