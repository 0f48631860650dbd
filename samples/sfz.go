package samples

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
	"github.com/aliquot-piano/aliquot/samples/internal/sfztext"
)

// levels are the headers that pass their opcodes down, each to the next.
var levels = []string{"<global>", "<master>", "<group>", "<region>"}

// sfz builds a library from the items of a file.
type sfz struct {
	*Library
	dir    string
	finder finder

	header  string
	headers int // so far
	level   int
	// common holds the opcodes that stand before the first header.
	common Region
	// regions holds what each level has so far; the region being read is the last.
	regions [4]Region

	defaultPath string
	noteShift   int
	switchRange opcode.Range
	labels      [4]string // of the key switch, at each level
	curveIndex  int
	curvePoints map[int]float64
}

func (l *Library) readSFZ(path string) error {
	s := &sfz{Library: l, dir: filepath.Dir(path), finder: newFinder(), switchRange: opcode.Range{Low: 128, High: -1}}
	s.regions[0] = newRegion()
	if err := sfztext.Scan(path, s.finder.find, s.take, s.reportProblem); err != nil {
		return err
	}
	s.finish()
	if len(l.Regions) == 0 {
		return errors.New("it has no <region> with a sample, so it is not an SFZ instrument" + strings.Join(append([]string{""}, l.Problems[:min(len(l.Problems), 1)]...), ": "))
	}
	s.finishSwitches()
	s.sharePolyphony()
	return nil
}

func (s *sfz) reportProblem(problem string) {
	if len(s.Problems) < mostRegions && !slices.Contains(s.Problems[max(len(s.Problems)-mostProblems, 0):], problem) {
		s.Problems = append(s.Problems, problem)
	}
}

func (s *sfz) take(item sfztext.Item) error {
	if !strings.HasPrefix(item.Name, "<") {
		s.opcode(item)
		return nil
	}
	s.finish()
	if len(s.Regions) > mostRegions {
		return fmt.Errorf("it has more than %d regions", mostRegions)
	}
	s.headers++
	if s.header == "" {
		s.common = s.regions[0]
	}
	s.header = item.Name
	s.curveIndex = -1
	s.curvePoints = map[int]float64{}
	level := slices.Index(levels, item.Name)
	if level < 0 {
		return nil
	}
	for ; s.level < level-1; s.level++ { // a level that is skipped adds nothing
		s.regions[s.level+1], s.labels[s.level+1] = s.regions[s.level], s.labels[s.level]
	}
	s.level = level
	if level == 0 {
		s.regions[0] = s.common
		s.labels[0] = ""
	} else {
		s.regions[level], s.labels[level] = s.regions[level-1], s.labels[level-1]
	}
	return nil
}

// finish ends the header that was being read.
func (s *sfz) finish() {
	r := &s.regions[3]
	if s.header == "<region>" && r.Source != "" && r.End >= 0 {
		s.Regions = append(s.Regions, *r)
		s.listSwitches(r)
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

// sharePolyphony makes one pool of the regions that have one group number. The others stay in that of their header.
func (s *sfz) sharePolyphony() {
	limits := map[int]int{}
	for i := range s.Regions {
		r := &s.Regions[i]
		if r.Polyphony > 0 {
			limits[r.Group] = r.Polyphony
		}
	}
	for i := range s.Regions {
		r := &s.Regions[i]
		if r.Group != 0 && limits[r.Group] > 0 {
			r.Pool, r.Polyphony = 2*r.Group, cmp.Or(r.Polyphony, limits[r.Group])
		}
	}
}

// limit gives a region the polyphony that the present header declares. The pools of headers are odd, and those of groups even.
func (s *sfz) limit(r *Region, samples int) { r.Polyphony, r.Pool = max(samples, 0), 2*s.headers+1 }
