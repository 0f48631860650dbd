package sample_test

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// zone has pairs of generator and amount, and modulators of five words each.
type zone struct{ generators, modulators []int }

// font is a SoundFont of one preset over one instrument. Its samples are both a loop of 400 Hz with eight harmonics.
func font(t *testing.T, preset zone, zones ...zone) string {
	words := func(values ...int) (data []byte) {
		for _, v := range values {
			data = binary.LittleEndian.AppendUint16(data, uint16(v))
		}
		return data
	}
	riff := func(id string, parts ...[]byte) []byte {
		body := slices.Concat(parts...)
		return slices.Concat([]byte(id), words(len(body), len(body)>>16), body)
	}
	name := func(s string) []byte { return append([]byte(s), make([]byte, 20-len(s))...) }
	tables := func(kind string, last int, zones ...zone) []byte {
		var bags, generators, modulators []int
		for _, z := range zones {
			bags, modulators = append(bags, len(generators)/2, len(modulators)/5), append(modulators, z.modulators...)
			if generators = append(generators, z.generators...); len(z.generators) == 0 || z.generators[len(z.generators)-2] != last {
				generators = append(generators, last, 0)
			}
		}
		return slices.Concat(riff(kind+"bag", words(bags...), words(len(generators)/2, len(modulators)/5)),
			riff(kind+"mod", words(modulators...), make([]byte, 10)), riff(kind+"gen", words(generators...), make([]byte, 4)))
	}
	var sound []int
	for i := range 5000 {
		x := 0.0
		for n := 1.0; n <= 8; n++ {
			x += 6000 / n * math.Sin(2*math.Pi*n*float64(i)/120)
		}
		sound = append(sound, int(x))
	}
	for i := range zones {
		zones[i].generators = append([]int{43, 127 << 8, 54, 1}, zones[i].generators...)
	}
	header := slices.Concat(name("tone"), words(0, 0, 4800, 0, 1200, 0, 3600, 0, 48000, 0, 60, 0, 1))
	return pianotest.Write(t, t.TempDir(), "a.sf2", riff("RIFF", []byte("sfbk"),
		riff("LIST", []byte("INFO"), riff("ifil", words(2, 1))), riff("LIST", []byte("sdta"), riff("smpl", words(sound...))),
		riff("LIST", []byte("pdta"), riff("phdr", name("p"), words(0, 0, 0), make([]byte, 12), name("EOP"), words(0, 0, 1), make([]byte, 12)),
			tables("p", 41, preset), riff("inst", name("i"), words(0), name("EOI"), words(len(zones))), tables("i", 53, zones...),
			riff("shdr", header, header, make([]byte, 46)))))
}

func TestGeneratorsAndModulatorsSoundAsInFluidSynth(t *testing.T) {
	c4 := score{}.On(0, 60, 80)
	by := func(modulators ...int) []zone { return []zone{{modulators: modulators}} }
	with := func(generators ...int) []zone { return []zone{{generators: generators}} }
	for name, c := range map[string]struct {
		preset zone
		zones  []zone
		score  score
	}{
		"velocity, replaced":      {zones: by(0x0502, 48, 300, 0, 0), score: c4},
		"a preset's adds":         {zone{[]int{48, 50}, []int{0x0502, 48, 300, 0, 0}}, with(48, 100), c4},
		"no gain from the level":  {zones: by(0x0002, 48, -600, 0, 0), score: c4},
		"two sources":             {zones: by(0x0094, 8, -9000, 0x0802, 0), score: c4.CC(0.4, 20, 100)},
		"bipolar concave":         {zones: by(0x0694, 52, 1200, 0, 0), score: c4.CC(0, 20, 10).CC(0.4, 20, 110)},
		"bipolar convex, falling": {zones: by(0x0B94, 52, 300, 0, 0), score: c4.CC(0, 20, 40).CC(0.4, 20, 90)},
		"switch":                  {zones: by(0x0C94, 48, 120, 0, 0), score: c4.CC(0, 20, 63).CC(0.4, 20, 64)},
		"no source":               {zones: by(0, 48, 200, 0, 0), score: c4},
		"the default cutoff":      {zones: []zone{{[]int{8, 8000}, []int{0x0102, 8, -2400, 0x0C02, 0}}}, score: c4},
		"pressure":                {zones: by(13, 48, 200, 0, 0, 10, 17, 500, 0, 0, 13, 6, 0, 0, 0), score: c4.Send(0.2, 0xD0, 90, 0).Send(0.6, 0xA0, 60, 70)},
		"resonance":               {zones: []zone{{[]int{8, 8000, 9, 60}, []int{0x0002, 9, 100, 0, 0}}}, score: c4},
		"the lowest cutoff":       {zones: []zone{{[]int{8, 2000, 11, 6000}, []int{0x0002, 8, -2000, 0, 0}}}, score: c4},
		"decay by velocity":       {zones: []zone{{[]int{36, 1200, 37, 600}, []int{0x0002, 36, 2400, 0, 0}}}, score: c4},
		"sustain by velocity":     {zones: []zone{{[]int{37, 30}, []int{0x0002, 37, 100, 0, 0}}}, score: c4},
		"cutoff envelope":         {zones: with(8, 6000, 11, 4000, 26, -2000, 28, 0, 29, 400), score: c4},
		"pitch envelope":          {zones: with(7, 200, 26, -2000, 28, 0, 29, 400), score: c4},
		"release":                 {zones: with(8, 6500, 11, 3000, 29, 300, 30, 0, 38, 3000), score: c4.Off(0.4, 60)},
		"modulation LFO":          {zones: with(8, 8000, 21, -2400, 22, -3600, 5, 100, 10, 1200, 13, 60, 37, 60), score: c4},
		"vibrato by the wheel":    {zones: with(24, -3600, 6, 20), score: c4.CC(0.2, 1, 127)},
		"a pair, panned":          {zones: []zone{{generators: []int{17, -500}}, {generators: []int{17, 300, 53, 1}}}, score: c4.CC(0.4, 10, 100)},
		"fixed key and velocity":  {zones: with(46, 64, 47, 40), score: c4},
	} {
		path := font(t, c.preset, c.zones...)
		ours, theirs := open(t, path, "samples.pedal=library").Play(c.score, 1), fluidSynth(t, path, c.score.CC(1.1, 120, 0))
		for _, at := range []float64{0.1, 0.3, 0.5, 0.7, 0.9} {
			a, b := ours.Cut(at, at+0.08), theirs.Cut(at, at+0.08)
			side := func(wave []float32) float64 {
				return analysis.Sound{Rate: a.Rate, Left: wave, Right: wave}.LevelDB(0, 0.08)
			}
			x, y := a.Spectrum(0.001, 0.08), b.Spectrum(0.001, 0.08)
			left, right := side(a.Left)-side(b.Left)-fluidDB, side(a.Right)-side(b.Right)-fluidDB
			cents, brighter := dsp.Cents(x.PeakHz(220, 560)/y.PeakHz(220, 560)), x.CentroidHz()/y.CentroidHz()-1
			if !(max(math.Abs(left), math.Abs(right)) < 0.5 && math.Abs(cents) < 3 && math.Abs(brighter) < 0.02) {
				t.Errorf("%s, at %g s: %.2f and %.2f dB, %.1f cents and %.1f%% brighter", name, at, left, right, cents, 100*brighter)
			}
		}
	}
}

func TestNoteEndsTheOthersOfItsExclusiveClass(t *testing.T) {
	sound := open(t, font(t, zone{}, zone{generators: []int{57, 1}})).Play(score{}.On(0, 60, 80).On(0.2, 67, 80), 0.4)
	within(t, "the first note's fall, dB", tone(sound, 400, 0.25, 0.4)-tone(sound, 400, 0.05, 0.2), -inf, -60)
}

// FluidSynth 2.3 has no such transform.
func TestAbsoluteModulatorHasNoSign(t *testing.T) {
	p := open(t, font(t, zone{}, zone{modulators: []int{0x0294, 48, -200, 0, 2}}))
	level := func(value int) float64 {
		return p.Play(score{}.CC(0, 20, value).On(0, 60, 100), 0.2).LevelDB(0.1, 0.2)
	}
	within(t, "below the middle", level(32)-level(64), -10.1, -9.9)
	within(t, "above it", level(96)-level(64), -10.1, -9.9)
}
