package samples

import (
	"bytes"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/native/sndfile"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
)

// fontParts are what differs between the tests' SoundFonts. Each has two presets, one instrument and one sample.
type fontParts struct {
	sound, lowBytes        []byte
	start, end             uint32
	kind                   uint16
	generators, modulators []uint16
}

func plainFont() fontParts {
	return fontParts{sound: make([]byte, 400), end: 150, kind: 1, modulators: []uint16{0x0102, genCutoff, 100, 0, 0}}
}

// compressedFont has its stream after some other bytes, so that the sound's size is odd or even by chance.
func compressedFont(stream []byte) fontParts {
	return fontParts{sound: append(make([]byte, 7), stream...), start: 7, end: uint32(7 + len(stream)), kind: 1 | kindCompressed}
}

func (p fontParts) bytes() []byte {
	name := func(s string) []byte { return append([]byte(s), make([]byte, 20-len(s))...) }
	preset := func(s string, program, bag uint16) []byte {
		return pack(name(s), program, uint16(0), bag, make([]byte, 12))
	}
	sound := riff("smpl", p.sound)
	if p.lowBytes != nil {
		sound = append(sound, riff("sm24", p.lowBytes)...)
	}
	generators := slices.Concat([]uint16{genKeys, 61<<8 | 60, genLoop, 1}, p.generators, []uint16{genSample, 0})
	return riff("RIFF", "sfbk", riff("LIST", "sdta", sound), riff("LIST", "pdta",
		riff("phdr", preset("Bright", 1, 0), preset("Grand", 0, 1), preset("EOP", 0, 2)), riff("pbag", []uint16{0, 0, 2, 0, 3, 0}), riff("pmod", make([]byte, 10)),
		riff("pgen", []uint16{genCents, 7, genInstrument, 0, genInstrument, 0, 0, 0}), riff("inst", name("i"), uint16(0), name("EOI"), uint16(1)),
		riff("ibag", []uint16{0, 0, uint16(len(generators) / 2), uint16(len(p.modulators) / 5)}), riff("imod", p.modulators, make([]byte, 10)),
		riff("igen", generators, make([]byte, 4)),
		riff("shdr", name("s"), []uint32{p.start, p.end, 10, 100, encodedRate}, []uint16{60, 0, p.kind}, make([]byte, 46))))
}

func loadFont(t *testing.T, p fontParts) *Library {
	t.Helper()
	l, err := Load(write(t, t.TempDir(), "a.sf2", p.bytes()), "")
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func TestSoundFontPresetIsChosenByNumberOrName(t *testing.T) {
	path := write(t, t.TempDir(), "a.sf2", plainFont().bytes())
	for wish, cents := range map[string]float64{"": 0, "1": 7, "0:1": 7, "brig": 7, "GRAND": 0} {
		if l, err := Load(path, wish); err != nil || len(l.Regions) != 2 || l.Regions[0].Values[opcode.Tune].Base != cents {
			t.Errorf("%q: %v", wish, err)
		}
	}
	if _, err := Load(path, "organ"); !strings.Contains(fmt.Sprint(err), "0:0 Grand, 0:1 Bright") {
		t.Error(err)
	}
}

// busyFont has each kind of modulator, and all that is ignored.
func busyFont() fontParts {
	p := plainFont()
	p.lowBytes, p.generators = []byte{1, 2}, []uint16{genReverb, 100, genModToVolume, 30, genPitchDepth, 50, genExclusive, 1, genFixedVelocity, 9}
	p.modulators = []uint16{
		0x0002, toLinked | 1, 100, 0, 0, fromLinked, genCutoff, 100, 0, 0, 0x0081, genChorus, 100, 0, 0, 0x0002, genLoopEnd, 5, 0, 0,
		0x1002, genPan, 5, 0, 0, 0x0087, genCutoff, 5, 0, 0, 0x0603, genAmpEnvelope + 3, 500, 0x0D0D, 2, 0x020E, genModHz, 9, fromBendRange, 0,
		0x020E, genCents, 0, fromBendRange, 0,
	}
	return p
}

func TestWhatASoundFontLosesIsNamedOnce(t *testing.T) {
	if problems := loadFont(t, plainFont()).Problems; len(problems) > 0 {
		t.Error(problems)
	}
	problems := strings.Join(loadFont(t, busyFont()).Problems, "\n")
	for _, want := range []string{"linked modulators", "chorusEffectsSend, reverbEffectsSend", string(dry), "end or loop", "does not define", "CC7", "bend range", "pitch bend", "sm24"} {
		if strings.Count(problems, want) != 1 {
			t.Errorf("%q is not once in:\n%s", want, problems)
		}
	}
}

func TestSoundFontOf24BitsHasThemAll(t *testing.T) {
	const frames = 2*PageFrames + 10
	p := fontParts{start: 3, end: frames, kind: 1}
	for i := range frames {
		x := int32(toneAt(i) * (1 << 23))
		p.sound, p.lowBytes = little.AppendUint16(p.sound, uint16(x>>8)), append(p.lowBytes, byte(x))
	}
	left, right, err := loadFont(t, p).Regions[0].Sample.Read(1)
	if err != nil || len(left) != frames-3 || !slices.Equal(left, right) {
		t.Fatal(len(left), err)
	}
	for i, x := range left {
		if math.Abs(float64(x)-toneAt(i+3)) > 1.0/(1<<23) {
			t.Fatalf("frame %d is %g, want %g", i, x, toneAt(i+3))
		}
	}
}

func TestSF3PlaysWithItsLoopWhereverItsEndIsCounted(t *testing.T) {
	p := compressedFont(encoded(t, sndfile.Vorbis, 1, 9000))
	for range 2 {
		r := loadFont(t, p).Regions[0]
		if checkGlide(t, r.Sample, 9000); r.LoopStart != 10 || r.LoopEnd != 100 || r.End != 9000 {
			t.Errorf("it loops from %d to %d of %d", r.LoopStart, r.LoopEnd, r.End)
		}
		p.end--
	}
}

func TestCutOrMislabelledSF3NamesTheCause(t *testing.T) {
	stream := encoded(t, sndfile.Vorbis, 1, 90000)
	changed := func(change func(p *fontParts)) []byte {
		p := compressedFont(stream)
		change(&p)
		return p.bytes()
	}
	whole := compressedFont(stream).bytes()
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"cut in its sound":  {whole[:len(whole)/2], "cut short"},
		"cut in its tables": {whole[:len(whole)-120], "cut short"},
		"cut at its end":    {whole[:len(whole)-60], "cut short"},
		"a cut stream":      {compressedFont(stream[:len(stream)-99]).bytes(), "the Ogg stream is cut short"},
		"a huge stream":     {changed(func(p *fontParts) { p.end = math.MaxUint32 }), "past the end"},
		"plain sound":       {compressedFont(make([]byte, 400)).bytes(), "marked as compressed, and is not Ogg"},
		"no mark":           {changed(func(p *fontParts) { p.kind = 1 }), "not marked as compressed"},
		"stereo":            {compressedFont(encoded(t, sndfile.Vorbis, 2, 900)).bytes(), "2 channels"},
		"no headers":        {changed(func(p *fontParts) { clear(p.sound[100:1000]) }), "damaged"},
		"an Ogg file":       {stream, "not a SoundFont"},
		"a page of the web": {bytes.Repeat([]byte("<html>"), 99), "not a SoundFont"},
	} {
		var before, after runtime.MemStats
		path := write(t, t.TempDir(), "a.sf3", c.data)
		runtime.ReadMemStats(&before)
		_, err := Load(path, "")
		if runtime.ReadMemStats(&after); !strings.Contains(fmt.Sprint(err), c.want) || after.TotalAlloc-before.TotalAlloc > 2<<20 {
			t.Errorf("%s: %v, want %q; it took %d bytes", name, err, c.want, after.TotalAlloc-before.TotalAlloc)
		}
	}
}

func FuzzSoundFont(f *testing.F) {
	deep := plainFont()
	deep.lowBytes = make([]byte, 200)
	for _, p := range []fontParts{plainFont(), busyFont(), deep, compressedFont([]byte(oggMark))} {
		f.Add(p.bytes())
	}
	if sndfile.Load() == nil {
		f.Add(compressedFont(encoded(f, sndfile.Vorbis, 1, 900)).bytes())
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, data []byte) { checkRegions(t, write(t, dir, "a.sf2", data)) })
}
