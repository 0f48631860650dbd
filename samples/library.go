package samples

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
)

const (
	mostRegions = 30000
	// mostProblems is how many problems are listed. The rest are only counted.
	mostProblems  = 20
	longestSample = 30 * 60 // seconds
)

// Curve maps a controller's 128 values.
type Curve [128]float32

// Library is a sampled piano.
type Library struct {
	Regions []Region
	// Controls are where the controllers start, from 0 to 127.
	Controls [opcode.Controls]float64
	// Labels are the library's names for its controllers.
	Labels map[int]string
	Curves map[int]*Curve
	// Switches are the notes that choose among its sounds, with their labels. Switch is the one that it starts with, or -1.
	Switches map[int]string
	Switch   int
	// SwitchKeys marks those notes, and all others that it sets aside for switching.
	SwitchKeys [128]bool
	// Problems say, a line each, what of it will not play.
	Problems []string

	ignored map[string]loss
}

func newLibrary() *Library {
	l := &Library{Labels: map[int]string{}, Curves: map[int]*Curve{}, Switches: map[int]string{}, Switch: -1, ignored: map[string]loss{}}
	l.Controls[7], l.Controls[10], l.Controls[11], l.Controls[opcode.BendControl] = 100, 64, 127, 64
	for index, shape := range []func(x float64) float64{
		func(x float64) float64 { return x }, func(x float64) float64 { return 2*x - 1 }, func(x float64) float64 { return 1 - x },
		func(x float64) float64 { return 1 - 2*x }, func(x float64) float64 { return x * x }, math.Sqrt, func(x float64) float64 { return math.Sqrt(1 - x) },
	} {
		l.Curves[index] = newCurve(shape)
	}
	l.Curves[centredCurve] = newCurve(centred)
	return l
}

// An SFZ file numbers its curves below ownCurves.
const ownCurves, centredCurve = 256, 256

// centred runs from -1 to 1, and is 0 where a controller is 64.
func centred(x float64) float64 {
	x = 127*x - 64
	if x < 0 {
		return x / 64
	}
	return x / 63
}

// newCurve tabulates a function whose argument runs from 0 to 1.
func newCurve(shape func(x float64) float64) *Curve {
	var c Curve
	for i := range c {
		c[i] = float32(shape(float64(i) / 127))
	}
	return &c
}

// Load reads an SFZ file, a SoundFont, or a folder that holds one SFZ file or plain notes. The
// preset picks from a SoundFont, by name, "program" or "bank:program"; empty is its first piano.
func Load(path, preset string) (*Library, error) {
	l := newLibrary()
	if err := l.read(path, preset); err != nil {
		return nil, fmt.Errorf("%s: %w", path, text.Cause(err))
	}
	return l, nil
}

func (l *Library) read(path, preset string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	switch kind := strings.ToLower(filepath.Ext(path)); {
	case info.IsDir():
		err = l.readFolder(path)
	case !info.Mode().IsRegular():
		err = errors.New("it is not a file")
	case kind == ".sf2" || kind == ".sf3":
		err = l.readSoundFont(path, preset)
	case kind == ".sfz":
		err = l.readSFZ(path)
	default:
		err = errors.New("it is not a sample library; choose an SFZ file, a SoundFont (SF2 or SF3) or a folder of notes")
	}
	if err != nil {
		return err
	}
	l.openSamples()
	if !slices.ContainsFunc(l.Regions, func(r Region) bool { return r.Sample != nil }) {
		return errors.New("it has no sample that can be played" + strings.Join(append([]string{""}, l.Problems[:min(len(l.Problems), 1)]...), ": "))
	}
	extra := len(l.Problems) - mostProblems
	if extra > 1 {
		l.Problems = append(l.Problems[:mostProblems], fmt.Sprintf("%s: and %d more problems", path, extra))
	}
	l.Problems = append(l.Problems, l.warnings(path)...)
	return nil
}

// openSamples reads the header of each file once, and drops the regions of those that are no use.
func (l *Library) openSamples() {
	type opened struct {
		file  *File
		err   error
		named bool
	}
	files := map[string]*opened{}
	var group errgroup.Group
	group.SetLimit(4 * runtime.NumCPU())
	for i := range l.Regions {
		path := l.Regions[i].path
		if path != "" && files[path] == nil {
			o := &opened{}
			files[path] = o
			group.Go(func() error {
				o.file, o.err = Open(path)
				if o.err == nil && (o.file.Frames == 0 || o.file.Frames > longestSample*int64(o.file.Rate)) {
					o.err = fmt.Errorf("%s: it is empty, or claims to last more than %d minutes", path, longestSample/60)
				}
				return nil
			})
		}
	}
	_ = group.Wait()
	var problems []string
	l.Regions = slices.DeleteFunc(l.Regions, func(r Region) bool {
		o := files[r.path]
		if o != nil && o.err != nil && !o.named {
			o.named = true
			problems = append(problems, fmt.Sprintf("%s: %v", r.Source, o.err))
		}
		return o != nil && o.err != nil
	})
	l.Problems = append(problems, l.Problems...)
	for i := range l.Regions {
		r := &l.Regions[i]
		if r.path != "" {
			r.Sample = files[r.path].file
		}
		r.applySampleDefaults()
	}
}

// applySampleDefaults fills in what the region leaves to its sample, and keeps its frames within that.
func (r *Region) applySampleDefaults() {
	f := r.Sample
	if f == nil {
		return
	}
	if r.End <= 0 || r.End > f.Frames {
		r.End = f.Frames
	}
	if r.Loop == "" && f.LoopEnd > 0 && r.Struck() {
		r.Loop = "loop_continuous"
	}
	if r.LoopStart < 0 {
		r.LoopStart = f.LoopStart
	}
	if r.LoopEnd < 0 {
		r.LoopEnd = cmp.Or(f.LoopEnd, r.End)
	}
	r.LoopEnd = min(r.LoopEnd, r.End)
	if r.Loop == "" || strings.HasPrefix(r.Loop, "loop") && r.LoopEnd-r.LoopStart < 4 {
		r.Loop = "no_loop"
	}
}
