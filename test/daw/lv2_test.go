//go:build daw && linux

package daw

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/test/cases"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// bare leaves the plug-in's sound as it comes: the host adds nothing, and takes no headroom.
var bare = []string{"resonance.model=off", "room.level=0", "pedal.noise_db=-60", "damper.noise_db=-60", "plugin.gain_db=14"}

func TestOurOwnLV2PassesTheKeyAndPedalCases(t *testing.T) {
	flags := []string{"--preset=plain", "--plugin", uri}
	for _, setting := range bare {
		flags = append(flags, "--set", setting)
	}
	for _, c := range cases.KeysAndPedals() {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			h, plain := newHome(t), pianotest.New(t, "preset="+configs.Default)
			play := func(s pianotest.Score, seconds float64) analysis.Sound {
				const unused = 3 // a controller, which keeps the file from ending, and letting go, too soon
				return h.render(slices.Clone(s).CC(seconds, unused, 0).Sorted(), flags...).Cut(0, seconds)
			}
			c.Check(t, cases.Stage{Play: play, Plain: plain.Play})
		})
	}
}

func TestTheLV2sDescriptionIsValid(t *testing.T) {
	files, err := filepath.Glob(bundles + "/Aliquot.lv2/*.ttl")
	must(t, err)
	within(t, "files", float64(len(files)), 2, 2)
	says(t, newHome(t).run("", "lv2_validate", files...), "Found 0 errors")
}
