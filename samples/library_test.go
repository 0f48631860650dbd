package samples

import (
	"fmt"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
)

func TestSFZFromWindowsLoads(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "Close Mic/Piano C4 v1.WAV", wavOf(100, wavPCM, 16, false))
	write(t, dir, "data/inner.txt", []byte("<region> sample=piano c4 $V.wav key=60\r\n"))
	write(t, dir, "data/outer.txt", []byte("#define $V v1\r\n<group> lovel=5 #include \"DATA\\Inner.txt\"\r\n"))
	l, err := Load(write(t, dir, "a.SFZ", []byte("\ufeff<control>\r\ndefault_path=close mic\\\r\n#include \"Data\\outer.txt\"\r\n")), "")
	if err != nil || len(l.Problems) > 0 || len(l.Regions) != 1 || l.Regions[0].Sample.Frames != 100 || l.Regions[0].Velocities.Low != 5 || l.Regions[0].Keys.High != 60 {
		t.Fatal(l, err)
	}
}

func TestDirectivesMayStandAmongOpcodes(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "far_soft 061.wav", wavOf(100, wavPCM, 16, false))
	write(t, dir, "one.txt", []byte("sample=$MIC_$LAYER $N.wav\nkey=$N"))
	l, err := Load(write(t, dir, "a.sfz", []byte(`#define $MIC far #define $KNOB 20
<group> #define $LAYER soft hivel=40 <region> #define $N 061 lovel=3 #include "one.txt" locc$KNOB=9`)), "")
	if err != nil || len(l.Problems) > 0 || len(l.Regions) != 1 {
		t.Fatal(l, err)
	}
	if r := l.Regions[0]; r.Center != 61 || r.Velocities != (opcode.Range{Low: 3, High: 40}) || len(r.Gates) != 1 || r.Gates[0].Control != 20 {
		t.Errorf("%+v", r)
	}
}

func TestBadSamplesAreNamedAndTheRestPlays(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "good.wav", wavOf(100, wavPCM, 16, false))
	write(t, dir, "bad.wav", []byte("RIFF....WAVE"))
	write(t, dir, "a.ogg", []byte("OggS"))
	l, err := Load(write(t, dir, "a.sfz", []byte(
		"<region> sample=good.wav lfo1_freq=2 tune=x\n<region> sample=gone.wav lfo1_freq=3\n<region> sample=bad.wav effect1=9\n<region> sample=a.ogg")), "")
	if err != nil || len(l.Regions) != 1 {
		t.Fatal(l, err)
	}
	problems := strings.ReplaceAll(strings.Join(l.Problems, "\n"), dir+"/", "")
	for _, want := range []string{"a.sfz: line 2: gone.wav: no such file", "a.sfz: line 3: bad.wav: the WAV", "a.ogg: the Ogg stream is cut short", "line 1: tune=x", "ignored: effect1, lfo1_freq"} {
		if strings.Count(problems, want) != 1 {
			t.Errorf("%q is not once in:\n%s", want, problems)
		}
	}
}

func TestWhatIsNoLibraryIsRefused(t *testing.T) {
	dir, bomb := t.TempDir(), "#define $A xxxxxxxx\n"+strings.Repeat("#define $A $A$A\n", 40)
	write(t, dir, "b.txt", []byte(`#include "loop.sfz"`))
	for i := range 12 {
		write(t, dir, fmt.Sprint(i, ".txt"), []byte(strings.Repeat(fmt.Sprintf("#include \"%d.txt\"\n", i+1), 10)))
	}
	for name, c := range map[string][2]string{
		"loop.sfz": {`#include "b.txt"`, "loop"}, "bomb.sfz": {bomb, "longer than"}, "wide.sfz": {`#include "0.txt"`, "50,000 includes"},
		"prose.sfz": {"Dear sir", "not an SFZ"}, "gone.sfz": {"<region> sample=x.wav", "no sample that can be played"},
		"many.sfz": {strings.Repeat("<region> sample=x.wav\n", 30005), "more than 30000"}, "a.pdf": {"%PDF", "not a sample library"},
		"a.sf2": {"RIFF", "not a SoundFont"}, "big.sf2": {string(riff("RIFF", "sfbk", riff("LIST", "pdtaphdr", uint32(1<<31)))), "claims"},
	} {
		if _, err := Load(write(t, dir, name, []byte(c[0])), ""); !strings.Contains(fmt.Sprint(err), c[1]) {
			t.Errorf("%s: %v, want %q", name, err, c[1])
		}
	}
}

func soundFontOf() []byte {
	name := func(s string) []byte { return append([]byte(s), make([]byte, 20-len(s))...) }
	preset := func(s string, program, bag uint16) []byte {
		return pack(name(s), program, uint16(0), bag, make([]byte, 12))
	}
	return riff("RIFF", "sfbk", riff("LIST", "sdta", riff("smpl", make([]int16, 200))), riff("LIST", "pdta",
		riff("phdr", preset("Bright", 1, 0), preset("Grand", 0, 1), preset("EOP", 0, 2)), riff("pbag", []uint16{0, 0, 2, 0, 3, 0}), riff("pmod", make([]byte, 10)),
		riff("pgen", []uint16{genCents, 7, genInstrument, 0, genInstrument, 0, 0, 0}), riff("inst", name("i"), uint16(0), name("EOI"), uint16(1)),
		riff("ibag", []uint16{0, 0, 3, 1}), riff("imod", []uint16{0x0102, genCutoff, 100, 0, 0}, make([]byte, 10)),
		riff("igen", []uint16{genKeys, 61<<8 | 60, genLoop, 1, genSample, 0, 0, 0}),
		riff("shdr", name("s"), []uint32{0, 150, 10, 100, 44100}, []uint16{60, 0, 1}, make([]byte, 46))))
}

func TestSoundFontPresetIsChosenByNumberOrName(t *testing.T) {
	path := write(t, t.TempDir(), "a.sf2", soundFontOf())
	for wish, cents := range map[string]float64{"": 0, "1": 7, "0:1": 7, "brig": 7, "GRAND": 0} {
		if l, err := Load(path, wish); err != nil || len(l.Regions) != 2 || l.Regions[0].Values[opcode.Tune].Base != cents {
			t.Errorf("%q: %v", wish, err)
		}
	}
	if _, err := Load(path, "organ"); !strings.Contains(fmt.Sprint(err), "0:0 Grand, 0:1 Bright") {
		t.Error(err)
	}
}

func checkRegions(t *testing.T, path string) {
	l, err := Load(path, "")
	for i := 0; err == nil && i < len(l.Regions); i++ {
		r := &l.Regions[i]
		if r.Sample != nil && (r.End > r.Sample.Frames || strings.HasPrefix(r.Loop, "loop") && (r.LoopStart < 0 || r.LoopStart >= r.LoopEnd || r.LoopEnd > r.End)) {
			t.Fatalf("a region reaches outside its sample: %+v", r)
		}
	}
}

func FuzzSoundFont(f *testing.F) {
	f.Add(soundFontOf())
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, data []byte) { checkRegions(t, write(t, dir, "a.sf2", data)) })
}

func FuzzSFZ(f *testing.F) {
	f.Add("#define $A 3\n<control> set_cc7=$A <group> xfin_lovel=1 on_locc64=2 amp_velcurve_3=1 <region> sample=a.wav loop_mode=loop_sustain loop_end=9 pan_curvecc9=8 <curve> curve_index=8 v3=1 #include \"b\"")
	dir := f.TempDir()
	write(f, dir, "a.wav", wavOf(100, wavPCM, 16, false))
	f.Fuzz(func(t *testing.T, source string) {
		if !strings.Contains(source, "..") && !strings.ContainsAny(source, `/\`) { // it stays in its folder
			checkRegions(t, write(t, dir, "a.sfz", []byte(source)))
		}
	})
}
