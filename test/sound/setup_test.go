// These tests play the whole piano and measure its sound.
package sound

import (
	"flag"
	"math"
	"os"
	"sync"
	"testing"

	"github.com/aliquot-piano/aliquot/test/pianotest"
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
	sampled.Do(func() { pianotest.Library(t, libraryDir) })
	return pianotest.Voices(libraryDir)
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

// eachString is for what needs a modelled string. Its settings start with the preset.
func eachString(t *testing.T, test func(t *testing.T, preset string)) {
	t.Parallel()
	for _, preset := range []string{"preset=grand", "preset=concert"} {
		t.Run(preset, func(t *testing.T) { test(t, preset) })
	}
}
