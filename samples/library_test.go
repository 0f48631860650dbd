package samples

import (
	"fmt"
	"math"
	"slices"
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
		"<region> sample=good.wav lfo1_count=2 tune=x\n<region> sample=gone.wav lfo1_count=3\n<region> sample=bad.wav effect1=9\n<region> sample=a.ogg")), "")
	if err != nil || len(l.Regions) != 1 {
		t.Fatal(l, err)
	}
	problems := strings.ReplaceAll(strings.Join(l.Problems, "\n"), dir+"/", "")
	for _, want := range []string{"a.sfz: line 2: gone.wav: no such file", "a.sfz: line 3: bad.wav: the WAV", "a.ogg: the Ogg stream is cut short", "line 1: tune=x", "chorus, will be missing, since these are ignored: effect1", "simpler, since these are ignored: lfo1_count"} {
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

func TestIgnoredOpcodesAreNamedOnceWithWhatIsLost(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "a.wav", wavOf(100, wavPCM, 16, false))
	l, err := Load(write(t, dir, "a.sfz", []byte(`volume=-3 <control> image=a.png hint_ram_based=1 <effect> type=reverb wet=3
<region> sample=a.wav lochan=1 eg1_time1=1 eg1_time2=2 pan_smoothcc10=9 pan_smoothcc11=9 lfo1_wave=13 colour=red <region> sample=*sine bend_up=100
`+strings.Repeat("<region> sample=a.wav\n", 3))), "")
	if err != nil {
		t.Fatal(err)
	}
	for name, lost := range map[string]loss{
		"<effect>": dry, "eg1_timeN": reshaped, "pan_smoothccN": stepped, "lfo1_wave": stiller, "colour": unknown, "sample=*sine": unheard, "bend_up": detuned,
	} {
		if want := fmt.Sprintf("%s/a.sfz: %s, since these are ignored: %s", dir, lost, name); len(l.Problems) != 7 || !slices.Contains(l.Problems, want) {
			t.Errorf("%q is not one of seven in:\n%s", want, strings.Join(l.Problems, "\n"))
		}
	}
}

func TestNotesKeepToTheDefaultSwitch(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "a.wav", wavOf(100, wavPCM, 16, false))
	want := write(t, dir, "b.wav", wavOf(100, wavPCM, 16, false))
	notes, problems, err := Notes(write(t, dir, "a.sfz", []byte(`<global> key=60 sw_default=13 effect1=5
<region> sample=a.wav sw_last=12 <region> sample=a.wav sw_down=14 <region> sample=a.wav sw_previous=0 <region> sample=b.wav sw_last=13 sw_up=14`)))
	if err != nil || len(problems) > 0 || len(notes) != 1 || notes[0].Path != want {
		t.Error(notes, problems, err)
	}
}

// checkValue holds a value to what the voice takes on trust.
func checkValue(t *testing.T, v opcode.Value) {
	sum := v.Base
	for _, m := range v.Mods {
		if sum += m.Depth; min(m.Control, m.Second.Control) < 0 || max(m.Control, m.Second.Control) >= opcode.AllControls {
			t.Fatalf("a mod has no controller: %+v", m)
		}
		if lfo := m.LFO; lfo != nil {
			if lfo.Slot >= opcode.LFOs || lfo.Wave < 0 || lfo.Wave > opcode.FallingSaw && lfo.Wave != opcode.RandomSteps {
				t.Fatalf("an LFO has no place or no wave: %+v", lfo)
			}
			for _, own := range []opcode.Value{lfo.Hz, lfo.Delay, lfo.Fade, lfo.Phase} {
				checkValue(t, own)
			}
		}
	}
	if math.IsNaN(sum) || math.IsInf(sum, 0) {
		t.Fatalf("a value is not finite: %+v", v)
	}
}

func checkRegions(t *testing.T, path string) {
	l, err := Load(path, "")
	for i := 0; err == nil && i < len(l.Regions); i++ {
		r := &l.Regions[i]
		if r.Sample != nil && (r.End > r.Sample.Frames || strings.HasPrefix(r.Loop, "loop") && (r.LoopStart < 0 || r.LoopStart >= r.LoopEnd || r.LoopEnd > r.End)) {
			t.Fatalf("a region reaches outside its sample: %+v", r)
		}
		for _, g := range slices.Concat(r.Gates, r.Triggers) {
			if g.Control < 0 || g.Control >= opcode.AllControls {
				t.Fatalf("a gate has no controller: %+v", g)
			}
		}
		for _, v := range r.Values {
			checkValue(t, v)
		}
	}
}

func FuzzSFZ(f *testing.F) {
	f.Add("#define $A 3\n<control> set_cc7=$A <group> xfin_lovel=1 on_locc64=2 amp_velcurve_3=1 <region> sample=a.wav loop_mode=loop_sustain loop_end=9 pan_curvecc9=8 <curve> curve_index=8 v3=1 #include \"b\"")
	f.Add("polyphony=3 <global> sw_lokey=c0 sw_hikey=d0 sw_default=12 <group> sw_label=A sw_last=12 sw_up=14 group=2 <region> sample=a.wav sw_down=13 sw_previous=60 <region> sample=*sine sw_lolast=1 sw_hilast=3 polyphony=legato_low")
	f.Add("<group> amplfo_freq=3 amplfo_depthcc1=2 fillfo_depthchanaft=9 lfo01_wave=12 lfo01_pan_oncc128=40 lfo2_eq1gain=3 <region> sample=a.wav lfo1_freq_curvecc2=4 lfo1_phase=0.5 <effect> type=x")
	f.Add("<region> sample=a.wav pitcheg_depth=100 pitcheg_vel2attack=1 ampeg_release_shape=-6 fileg_decay_zero=1 ampeg_dynamic=1 eg1_time1=2")
	dir := f.TempDir()
	write(f, dir, "a.wav", wavOf(100, wavPCM, 16, false))
	f.Fuzz(func(t *testing.T, source string) {
		if !strings.Contains(source, "..") && !strings.ContainsAny(source, `/\`) { // it stays in its folder
			checkRegions(t, write(t, dir, "a.sfz", []byte(source)))
		}
	})
}
