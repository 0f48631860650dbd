package pianotest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/wavout"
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
