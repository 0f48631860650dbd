package samples

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestFileNamesGiveKeyAndVelocity(t *testing.T) {
	for name, want := range map[string]label{
		"C4v3": {key: 60, layer: 4}, "FF A#2": {key: 46, velocity: 114}, "Piano.mf.Bb1": {key: 34, velocity: 90},
		"060-mp": {key: 60, velocity: 74}, "soft/piano_Fs3": {key: 54, velocity: 50}, "GrandC5": {key: 72}, "A0vH": {key: 21, velocity: 105},
	} {
		if got, ok := readLabel(name); !ok || got != want {
			t.Errorf("%s: %+v, want %+v", name, got, want)
		}
	}
	for _, name := range []string{"rel40", "pedalD1", "readme"} {
		if got, ok := readLabel(name); ok {
			t.Errorf("%s is taken for %+v", name, got)
		}
	}
}

func TestTableReadsAsASpreadsheetSavesIt(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "notes.tsv"), []byte("\ufeffKey;File;Velocity\r\nC4;\"a b.wav\";90.0\r\n;;\r\n200;c.wav;1\r\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	notes, problems, err := Notes(dir)
	if err != nil || len(problems) != 1 || !slices.Equal(notes, []Note{{Path: filepath.Join(dir, "a b.wav"), Key: 60, Velocity: 90}}) {
		t.Error(notes, problems, err)
	}
}
