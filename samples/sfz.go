package samples

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/samples/internal/sfztext"
)

// levels are the headers that pass their opcodes down, each to the next.
var levels = []string{"<global>", "<master>", "<group>", "<region>"}

// sfz builds a library from the items of a file.
type sfz struct {
	*Library
	dir    string
	finder finder

	header string
	level  int
	// regions holds what each level has so far; the region being read is the last.
	regions [4]Region

	defaultPath string
	noteShift   int
	keyDefault  float64
	curveIndex  int
	curvePoints map[int]float64
	ignored     map[string]bool
}

func (l *Library) readSFZ(path string) error {
	s := &sfz{Library: l, dir: filepath.Dir(path), finder: newFinder(), keyDefault: -1, ignored: map[string]bool{}}
	s.regions[0] = newRegion()
	if err := sfztext.Scan(path, s.finder.find, s.take, s.complain); err != nil {
		return err
	}
	if s.finish(); len(l.Regions) == 0 {
		return errors.New("it has no <region> with a sample, so it is not an SFZ instrument" + strings.Join(append([]string{""}, l.Problems[:min(len(l.Problems), 1)]...), ": "))
	}
	s.chooseKeySwitch()
	l.note(path, "opcodes", s.ignored)
	return nil
}

func (s *sfz) complain(problem string) {
	if len(s.Problems) < mostRegions && !slices.Contains(s.Problems[max(len(s.Problems)-mostProblems, 0):], problem) {
		s.Problems = append(s.Problems, problem)
	}
}

func (s *sfz) take(item sfztext.Item) error {
	if !strings.HasPrefix(item.Name, "<") {
		s.opcode(item)
		return nil
	}
	if s.finish(); len(s.Regions) > mostRegions {
		return fmt.Errorf("it has more than %d regions", mostRegions)
	}
	s.header, s.curveIndex, s.curvePoints = item.Name, -1, map[int]float64{}
	level := slices.Index(levels, item.Name)
	if level < 0 {
		return nil
	}
	for ; s.level < level-1; s.level++ { // a level that is skipped adds nothing
		s.regions[s.level+1] = s.regions[s.level]
	}
	if s.level = level; level == 0 {
		s.regions[0] = newRegion()
	} else {
		s.regions[level] = s.regions[level-1]
	}
	return nil
}

// finish ends the header that was being read.
func (s *sfz) finish() {
	if r := &s.regions[3]; s.header == "<region>" && r.Source != "" && r.End >= 0 {
		s.Regions = append(s.Regions, *r)
	}
	if s.header == "<curve>" && s.curveIndex >= 0 {
		points := map[int]float64{0: 0, 127: 1}
		maps.Copy(points, s.curvePoints)
		var line dsp.Curve
		for _, at := range slices.Sorted(maps.Keys(points)) {
			line = append(line, [2]float64{float64(at) / 127, points[at]})
		}
		s.Curves[s.curveIndex] = newCurve(line.At)
	}
}

// chooseKeySwitch keeps the articulation that the library starts with. Its switches lie off a piano's keyboard.
func (s *sfz) chooseKeySwitch() {
	for i := 0; s.keyDefault < 0 && i < len(s.Regions); i++ {
		s.keyDefault = s.Regions[i].keyGroup.Low
	}
	s.Regions = slices.DeleteFunc(s.Regions, func(r Region) bool { return r.keyGroup.Low >= 0 && !r.keyGroup.Holds(s.keyDefault) })
}
