// These tests play the whole piano and measure its sound.
package sound

import (
	"math"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/pianotest"
)

type score = pianotest.Score

var (
	within = pianotest.Within
	inf    = math.Inf(1)
)

func dry(settings ...string) []string { return append(settings, pianotest.Dry...) }

// voiceSettings choose each kind of voice that has our dampers.
func voiceSettings(*testing.T) map[string][]string {
	return map[string][]string{"waveguide": nil, "commuted": {"voice=commuted"}}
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
