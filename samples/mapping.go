package samples

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// HeadroomDB is how far a library, whose loudest notes fill the scale, is turned down to leave room for chords.
const HeadroomDB = 7

func (l *Library) readFolder(dir string) error {
	entries, _ := os.ReadDir(dir)
	var instruments []string
	for _, entry := range entries {
		name := entry.Name()
		if strings.EqualFold(filepath.Ext(name), ".sfz") && !strings.HasPrefix(name, ".") {
			instruments = append(instruments, name)
		}
	}
	if len(instruments) == 1 {
		return l.readSFZ(filepath.Join(dir, instruments[0]))
	} else if len(instruments) > 1 {
		return fmt.Errorf("it holds several instruments; choose one of: %s", text.List(instruments))
	}
	notes, problems, err := folderNotes(dir)
	l.Problems = problems
	if err != nil {
		return err
	}
	l.spread(dir, notes)
	return nil
}

// spread gives each key and velocity the nearest note, as loud as a regulated piano would be there.
func (l *Library) spread(dir string, notes []Note) {
	var keys [][]Note
	levels := map[string]float64{}
	for _, note := range notes {
		level, err := levelOf(note.Path)
		levels[note.Path] = level
		last := len(keys) - 1
		if err != nil {
			l.Problems = append(l.Problems, err.Error())
		} else if last >= 0 && keys[last][0].Key == note.Key {
			keys[last] = append(keys[last], note)
		} else {
			keys = append(keys, []Note{note})
		}
	}
	for i, layers := range keys {
		r := newRegion()
		r.Center = layers[0].Key
		if i > 0 {
			r.Keys.Low = float64((keys[i-1][0].Key+r.Center)/2 + 1)
		}
		if i+1 < len(keys) {
			r.Keys.High = float64((r.Center + keys[i+1][0].Key) / 2)
		}
		key := piano.Key(r.Center)
		r.Values[opcode.VelocityTrack].Base = 0
		r.mod(opcode.Volume, opcode.VelocityControl).Depth = stringing.LoudnessDB(key, 127) - stringing.LoudnessDB(key, 0)
		for _, note := range layers {
			r.Source = dir
			r.path = note.Path
			r.Velocities = opcode.Whole()
			r.Turns = 0
			r.Turn = 0
			for _, other := range layers { // notes of one velocity take turns
				switch middle := float64((note.Velocity + other.Velocity) / 2); {
				case other.Velocity < note.Velocity:
					r.Velocities.Low = max(r.Velocities.Low, middle+1)
				case other.Velocity > note.Velocity:
					r.Velocities.High = min(r.Velocities.High, middle)
				case other.Path == note.Path:
					r.Turns, r.Turn = r.Turns+1, r.Turns+1
				default:
					r.Turns++
				}
			}
			r.Values[opcode.Volume].Base = stringing.LoudnessDB(key, 0) + HeadroomDB - levels[note.Path]
			l.Regions = append(l.Regions, r)
		}
	}
}

func levelOf(path string) (float64, error) {
	file, err := Open(path)
	if err != nil {
		return 0, err
	}
	left, right, err := file.Read(0.5)
	sound := analysis.Sound{Rate: float64(file.Rate), Left: left, Right: right}
	if err == nil && sound.Peak() < 1e-4 {
		err = errors.New(path + ": its first half second is silent")
	}
	return sound.FromOnset().LevelDB(0, stringing.LoudnessSeconds), err
}

// Notes lists the recordings of an SFZ file or of a folder. Of an SFZ's it takes those that sound
// when it has just been loaded, from its first microphone. Problems name what cannot be placed.
func Notes(path string) (notes []Note, problems []string, err error) {
	if info, statErr := os.Stat(path); statErr == nil && info.IsDir() {
		notes, problems, err = folderNotes(path)
		if err != nil {
			err = fmt.Errorf("%s: %w", path, text.Cause(err))
		}
		return notes, problems, err
	}
	l, err := Load(path, "")
	if err != nil {
		return nil, nil, err
	}
	places, files := map[[2]int]bool{}, map[string]int{}
	for _, r := range l.Regions {
		gated := slices.ContainsFunc(r.Gates, func(g opcode.Gate) bool { return !g.Holds(l.Start(g.Control)) })
		note := Note{r.path, r.Center - int(r.Values[opcode.Transpose].Base), dsp.Clamp(int(r.Velocities.Low+r.Velocities.High+1)/2, 1, 127)}
		if r.Velocities.Low <= 1 { // a softest layer is seldom played as softly as its range
			note.Velocity = dsp.Clamp(int(0.7*r.Velocities.High), 1, 127)
		}
		place := [2]int{note.Key, note.Velocity}
		if r.path != "" && r.Struck() && !gated && !places[place] {
			places[place] = true
			if files[r.path] == 0 {
				notes = append(notes, note)
				files[r.path] = len(notes)
			} else { // it serves a softer layer too, through a filter
				notes[files[r.path]-1].Velocity = max(notes[files[r.path]-1].Velocity, note.Velocity)
			}
		}
	}
	if len(notes) == 0 {
		return nil, nil, fmt.Errorf("%s: it has no struck notes in files of their own; choose an SFZ file or a folder of notes", path)
	}
	slices.SortStableFunc(notes, byPlace)
	return notes, slices.DeleteFunc(l.Problems, func(p string) bool { return strings.Contains(p, areIgnored) }), nil
}

func byPlace(a, b Note) int { return cmp.Or(a.Key-b.Key, a.Velocity-b.Velocity) }
