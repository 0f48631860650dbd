package samples

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

const (
	deepestFolder = 4
	mostEntries   = 50000
	usualVelocity = 85
)

// Note is one recording of one key.
type Note struct {
	Path string
	// Key is its MIDI note, and Velocity a typical one for it.
	Key, Velocity int
}

// folderNotes maps a folder of recorded notes: by its notes.tsv if it has one, and otherwise by
// file names, whose octave numbering is checked against the pitch of the sound.
func folderNotes(dir string) (notes []Note, problems []string, err error) {
	table := filepath.Join(dir, "notes.tsv")
	if _, statErr := os.Stat(table); statErr == nil {
		notes, problems, err = readTable(table)
	} else {
		notes, problems, err = readNames(dir)
	}
	if err == nil && len(notes) == 0 {
		err = errors.New("it holds no notes; name its sound files like C4v3.wav or 60-mf.flac, or list them in notes.tsv")
	}
	slices.SortStableFunc(notes, byPlace)
	return notes, problems, err
}

func readTable(path string) (notes []Note, problems []string, err error) {
	source, err := text.Read(path, 4<<20)
	if err != nil {
		return nil, nil, fmt.Errorf("notes.tsv: %w", err)
	}
	reader := csv.NewReader(strings.NewReader(source))
	reader.FieldsPerRecord, reader.LazyQuotes, reader.Comment = -1, true, '#'
	separator := strings.IndexAny(source, "\t;,") // A spreadsheet may save any of these.
	if separator >= 0 {
		reader.Comma = rune(source[separator])
	}
	header, _ := reader.Read()
	var columns [3]int
	for i, name := range []string{"file", "key", "velocity"} {
		columns[i] = slices.IndexFunc(header, func(h string) bool { return strings.EqualFold(strings.TrimSpace(h), name) })
	}
	if columns[0] < 0 || columns[1] < 0 {
		return nil, nil, errors.New("the first line of notes.tsv must name the columns file, key and velocity")
	}
	finder := newFinder()
	for row, err := reader.Read(); err == nil; row, err = reader.Read() {
		cell := func(i int) string {
			if columns[i] < 0 || columns[i] >= len(row) {
				return ""
			}
			return strings.TrimSpace(row[columns[i]])
		}
		key, keyed := parseNote(cell(1))
		velocity, err := strconv.ParseFloat(cmp.Or(cell(2), strconv.Itoa(usualVelocity)), 64)
		line, _ := reader.FieldPos(0)
		if keyed && err == nil && velocity >= 1 && velocity <= 127 {
			notes = append(notes, Note{finder.find(filepath.Dir(path), cell(0)), key, int(velocity)})
		} else if cell(0)+cell(1) != "" {
			problems = append(problems, fmt.Sprintf("%s: line %d: it needs a key from 0 to 127 and a velocity from 1 to 127", path, line))
		}
	}
	return notes, problems, nil
}

// parseNote reads a MIDI number or a note's name.
func parseNote(word string) (int, bool) {
	if number, err := strconv.ParseFloat(word, 64); err == nil {
		return int(number), number >= 0 && number <= 127
	}
	return piano.Parse(word)
}

func readNames(dir string) (notes []Note, problems []string, err error) {
	var labels []label
	entries := 0
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		entries++
		if entries > mostEntries {
			return fmt.Errorf("it holds more than %d files", mostEntries)
		}
		if err != nil || name == "." {
			return err
		}
		hidden := strings.HasPrefix(entry.Name(), ".")
		kind := strings.ToLower(filepath.Ext(name))
		if entry.IsDir() && (hidden || strings.Count(name, "/") >= deepestFolder) {
			return fs.SkipDir
		}
		if kind == ".sfz" && !hidden {
			problems = append(problems, filepath.Join(dir, name)+" is not used, since the notes are mapped by name; give its own path to play it")
		}
		if entry.IsDir() || hidden || !slices.Contains(soundEndings, kind) {
			return nil
		}
		if l, ok := readLabel(name[:len(name)-len(kind)]); ok {
			l.path = filepath.Join(dir, name)
			labels = append(labels, l)
		} else {
			problems = append(problems, filepath.Join(dir, name)+": its name gives no struck note")
		}
		return nil
	})
	return place(labels), problems, err
}
