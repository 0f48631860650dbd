package sound

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/host/demo"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// preludeLUFS is the loudness of the demo's four bars.
func preludeLUFS(p pianotest.Piano) float64 {
	meter := analysis.NewLoudness(p.Rate)
	meter.Add(p.RecordSong(*demo.Song(), 8))
	return meter.LUFS()
}

func TestBuiltInsAreEquallyLoudAtAnyVolume(t *testing.T) {
	pianotest.Long(t)
	t.Parallel()
	const volumeDB = -34
	lufs := map[string]float64{}
	for _, name := range configs.BuiltIn() {
		if pianotest.Preset(t, "preset="+name).Engine.Output.GainDB != 0 {
			t.Errorf("%s sets the player's volume", name)
		}
		lufs[name] = preludeLUFS(pianotest.New(t, "preset="+name, fmt.Sprint("output.gain_db=", volumeDB)))
	}
	// This is a new fit, which lacks the law of dynamics that the built-ins have.
	lufs["a fit"] = preludeLUFS(pianotest.New(t, concert, "regulation=recital-dampers", fmt.Sprint("output.gain_db=", volumeDB)))
	all := slices.Collect(maps.Values(lufs))
	within(t, fmt.Sprint("the loudest over the softest of ", lufs, ", LU"), slices.Max(all)-slices.Min(all), 0, 2)
	within(t, "electric at full volume against concert turned down, LU", preludeLUFS(pianotest.New(t, "preset=electric"))+volumeDB-lufs["concert"], -1, 1)
}

func TestPresetsOwnLevelLeavesALibraryAlone(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		p := newRegulated(t, settings...)
		before := p.Note(60, 80, 0.3).LevelDB(0, 0.3)
		p.set("output.trim_db=-6")
		p.Play(nil, 0.1)
		want := -6.0
		if p.preset.Voice == "sample" {
			want = 0
		}
		within(t, "dB", p.Note(60, 80, 0.3).LevelDB(0, 0.3)-before, want-0.1, want+0.1)
	})
}
