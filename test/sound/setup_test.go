// These tests play the whole piano and measure its sound.
package sound

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/pianotest"
)

type score = pianotest.Score

var (
	within = pianotest.Within
	inf    = math.Inf(1)

	sampled    sync.Once
	libraryDir string
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "88")
	_ = flag.Set("rapid.checks", "20")
	_ = flag.Set("rapid.nofailfile", "true")
	libraryDir, _ = os.MkdirTemp("", "aliquot-test")
	code := m.Run()
	_ = os.RemoveAll(libraryDir)
	os.Exit(code)
}

func dry(settings ...string) []string { return append(settings, pianotest.Dry...) }

// voiceSettings choose each kind of voice that has our dampers.
func voiceSettings(t *testing.T) map[string][]string {
	sampled.Do(func() {
		p, sfz := pianotest.New(t, dry("output.gain_db=10")...), ""
		for note := 21; note <= 108; note += 3 {
			name := fmt.Sprint(note, ".wav")
			sound := p.Note(note, 100, 6)
			for i := range pianotest.Rate { // a fade at its end
				sound.Left[len(sound.Left)-1-i] *= float32(i) / pianotest.Rate
				sound.Right[len(sound.Left)-1-i] *= float32(i) / pianotest.Rate
			}
			pianotest.Save(t, filepath.Join(libraryDir, name), sound)
			sfz += fmt.Sprintf("<region> sample=%s lokey=%d hikey=%d pitch_keycenter=%d\n", name, note-1, note+1, note)
		}
		pianotest.Write(t, libraryDir, "piano.sfz", sfz)
	})
	return map[string][]string{"waveguide": nil, "commuted": {"voice=commuted"}, "sample": {"voice=sample", "samples.path=" + libraryDir}}
}

func eachVoice(t *testing.T, test func(t *testing.T, settings ...string)) {
	t.Parallel()
	for name, settings := range voiceSettings(t) {
		t.Run(name, func(t *testing.T) { test(t, settings...) })
	}
}

func eachPiano(t *testing.T, test func(t *testing.T, p pianotest.Piano)) {
	eachVoice(t, func(t *testing.T, settings ...string) { test(t, pianotest.New(t, settings...)) })
}
