package pianotest

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/files/wavout"
	"github.com/aliquot-piano/aliquot/samples"
)

// Read returns up to a minute of a WAV or FLAC file.
func Read(t testing.TB, path string) analysis.Sound {
	t.Helper()
	file, err := samples.Open(path)
	Must(t, err)
	left, right, err := file.Read(60)
	Must(t, err)
	return analysis.Sound{Rate: float64(file.Rate), Left: left, Right: right}
}

// Save writes a WAV file of floats, and returns its path.
func Save(t testing.TB, path string, sound analysis.Sound) string {
	t.Helper()
	file, err := wavout.Create(path, int(sound.Rate), 32)
	Must(t, err)
	Must(t, file.Write(sound.Left, sound.Right))
	Must(t, file.Close())
	return path
}

// Data is the path of some test data; without that data, the test is skipped.
func Data(t testing.TB, name string) string {
	Long(t)
	t.Helper()
	dir := os.Getenv("ALIQUOT_TEST_DATA")
	if dir == "" {
		t.Skip("set ALIQUOT_TEST_DATA to the folder of recorded pianos and MIDI files")
	}
	return filepath.Join(dir, name)
}

// Write makes a file in a folder, with any folders between, and returns its path.
func Write[T string | []byte](t testing.TB, dir, name string, data T) string {
	t.Helper()
	path := filepath.Join(dir, name)
	Must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	Must(t, os.WriteFile(path, []byte(data), 0o644))
	return path
}

// Home gives the test settings and takes of its own.
func Home(t testing.TB) {
	for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "AppData"} {
		t.Setenv(name, t.TempDir())
	}
}

// Library fills a folder with a sampled piano: every third key of the waveguide grand, and an SFZ file.
func Library(t testing.TB, dir string) {
	p, sfz := New(t, append([]string{"preset=grand", "output.gain_db=10"}, Dry...)...), ""
	for note := 21; note <= 108; note += 3 {
		name := fmt.Sprint(note, ".wav")
		sound := p.Note(note, 100, 6)
		for i := range Rate { // a fade at its end
			sound.Left[len(sound.Left)-1-i] *= float32(i) / Rate
			sound.Right[len(sound.Left)-1-i] *= float32(i) / Rate
		}
		Save(t, filepath.Join(dir, name), sound)
		sfz += fmt.Sprintf("<region> sample=%s lokey=%d hikey=%d pitch_keycenter=%d\n", name, note-1, note+1, note)
	}
	Write(t, dir, "piano.sfz", sfz)
}

// Voices are the settings that choose each voice that has our dampers, given the folder of a Library.
func Voices(library string) map[string][]string {
	return map[string][]string{
		"modal":     {"preset=concert"},
		"waveguide": {"preset=grand"},
		"commuted":  {"preset=grand", "voice=commuted"},
		"sample":    {"preset=grand", "voice=sample", "samples.path=" + library}, // the library is a recording of the grand
	}
}
