package release

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// The take of this release has two soft notes and then two loud ones in the pedal, half pedal
// from 1.6 s, no pedal from 2.4 s, and a last note that its key damps.
const (
	secondRelease = "testdata/d30ee15"
	takeSeconds   = 3.6
	windowSeconds = 0.2
	// A band is held to toleranceDB. Under floorDB it must only stay quiet.
	toleranceDB, floorDB = 1, -85
)

var bandEdgesHz = [...]float64{50, 300, 1000, 3000, 10000}

// levels are those of each band, in dB, for each window of time.
type levels [][len(bandEdgesHz) - 1]float64

// releasedPrograms is a folder with the release's own aliquot and aliquot-engine. If it is set,
// those programs make the sound, and the tests write the figures instead of checking them.
var releasedPrograms = os.Getenv("ALIQUOT_RECORD_RELEASE")

func levelsOf(sound analysis.Sound) levels {
	all := make(levels, int(math.Round(takeSeconds/windowSeconds)))
	for i := range all {
		spectrum := sound.Spectrum(float64(i)*windowSeconds, float64(i+1)*windowSeconds)
		for band := range all[i] {
			db := spectrum.BandDB(bandEdgesHz[band], bandEdgesHz[band+1])
			all[i][band] = math.Round(10*max(db, floorDB)) / 10
		}
	}
	return all
}

// differences describes each level that is out of tolerance.
func differences(got, want levels) (lines []string) {
	for i := range got {
		for band, db := range got[i] {
			if !(math.Abs(db-want[i][band]) <= toleranceDB) {
				lines = append(lines, fmt.Sprintf("from %.1f s and %g Hz: %.1f dB, and it was %.1f", float64(i)*windowSeconds, bandEdgesHz[band], db, want[i][band]))
			}
		}
	}
	return lines
}

func levelsFile(name string) string { return filepath.Join(secondRelease, "levels", name+".json") }

func releasedLevels(t *testing.T, name string) (stored levels) {
	data, err := os.ReadFile(levelsFile(name))
	must(t, err)
	must(t, json.Unmarshal(data, &stored))
	return stored
}

func soundsAsReleased(t *testing.T, name string, sound analysis.Sound) {
	t.Helper()
	if releasedPrograms != "" {
		data, err := json.Marshal(levelsOf(sound))
		must(t, err)
		must(t, os.WriteFile(levelsFile(name), append(data, '\n'), 0o644))
	}
	lines := differences(levelsOf(sound), releasedLevels(t, name))
	if len(lines) > 0 {
		t.Errorf("%s does not sound as it did:\n%s", name, strings.Join(lines, "\n"))
	}
}

func releasedTake(t *testing.T) (path string, song *midiio.Song) {
	path = secondRelease + "/data/aliquot/takes/2026-12-24_18-32-47.mid"
	song, err := midiio.ReadFile(path)
	must(t, err)
	if song.NotesRead != 5 || song.Damage != "" {
		t.Fatalf("the take is %+v", song)
	}
	return path, song
}

func secondReleaseHome(t *testing.T) {
	pianotest.Home(t)
	must(t, os.CopyFS(folders.Settings(), os.DirFS(secondRelease+"/config/aliquot")))
}

func renderTake(t *testing.T, name string, settings ...string) analysis.Sound {
	path, song := releasedTake(t)
	if releasedPrograms != "" {
		wav := filepath.Join(t.TempDir(), "take.wav")
		must(t, exec.Command(filepath.Join(releasedPrograms, "aliquot"), "render", path, "-o", wav, "--bits", "32", "--preset", name).Run())
		return pianotest.Read(t, wav)
	}
	preset, err := configs.Load(name)
	must(t, err)
	for _, setting := range settings {
		must(t, preset.Apply(setting))
	}
	left, right := pianotest.At(t, pianotest.Rate, preset).RecordSong(*song, takeSeconds)
	return analysis.Sound{Rate: pianotest.Rate, Left: left, Right: right}
}

// The release saved the first preset whole. The others are as a player types them, and lean on its built-in presets.
func TestSecondReleasePresetsPlayTheTakeAsTheyDid(t *testing.T) {
	secondReleaseHome(t)
	for _, name := range []string{"saved", "on-concert", "on-grand", "on-felt", "no-base"} {
		soundsAsReleased(t, name, renderTake(t, name))
	}
}

func TestStoredLevelsShowAChangeOfRegulation(t *testing.T) {
	if releasedPrograms != "" {
		t.Skip("the figures are being written")
	}
	secondReleaseHome(t)
	for _, setting := range []string{"touch.curve=1.15", "voicing.hardness=0.2", "damper.strength=0.8", "pedal.down=115"} {
		if len(differences(levelsOf(renderTake(t, "on-concert", setting)), releasedLevels(t, "on-concert"))) == 0 {
			t.Errorf("%s passes for the released sound", setting)
		}
	}
}

func TestSecondReleaseSettingsOpenWhole(t *testing.T) {
	secondReleaseHome(t)
	s, err := prefs.Load()
	must(t, err)
	got := fmt.Sprintln(s.Audio, s.Buffer, s.PedalUp, s.PedalDown, s.TakesMB, s.Learn)
	if got != "null 256 0 127 100 map[74:room.level]\n" {
		t.Errorf("the settings are %s", got)
	}
}
