package sample_test

import (
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

const silent = -200

func TestOpcodesDoWhatTheFormatSays(t *testing.T) {
	c4, soft := score{}.On(0, 60, 127), score{}.On(0, 60, 64)
	const a, b = " sample=400.wav ", " sample=1000.wav "
	for _, c := range []struct {
		sfz        string
		score      score
		hz, at, db float64
	}{
		{"<region>" + a, c4, 400, 0.2, 0},
		{"<region>" + a, soft, 400, 0.2, -11.9},
		{"<region>" + a + "amp_veltrack=0", soft, 400, 0.2, 0},
		{"<region>" + a + "amp_velcurve_64=0.1", soft, 400, 0.2, -20},
		{"<global> volume=-1 <master> master_volume=-2 <group> group_volume=-3 amplitude=50 <region>" + a, c4, 400, 0.2, -12},
		{"<group> volume=-9 <region>" + b + "<group> <region>" + a, c4, 400, 0.2, 0},
		{"volume=-6 <region>" + a, c4, 400, 0.2, -6},
		{"volume=-6 set_cc20=127 <control> <global> amplitude=50 locc20=99 <region>" + b + "<global> <region>" + a, c4, 400, 0.2, -6},
		{"<region>" + a + "pitch_keycenter=c3", c4, 800, 0.2, 0},
		{"<region>" + a + "transpose=11 tune=100", c4, 800, 0.2, 0},
		{"<region>" + a + "pitch_keycenter=48 pitch_keytrack=0", c4, 400, 0.2, 0},
		{"<control> octave_offset=1 <region>" + a + "key=48", c4, 400, 0.2, 0},
		{"<region>" + b + "<region>" + a + "lokey=c#4", c4, 400, 0.2, silent},
		{"<region>" + b + "<region>" + a + "hivel=126", c4, 400, 0.2, silent},
		{"<region>" + a + "locc20=64", score{}.CC(0, 20, 64).On(0, 60, 127), 400, 0.2, 0},
		{"<region>" + a + "locc20=64", c4, 400, 0.2, silent},
		{"<region>" + a + "amp_veltrack=0 xfin_lovel=0 xfin_hivel=128", soft, 400, 0.2, -3},
		{"<region>" + a + "xfout_lokey=50 xfout_hikey=70 xf_keycurve=gain", c4, 400, 0.2, -6},
		{"<region>" + a + "xfin_locc1=0 xfin_hicc1=100", c4.CC(0.1, 1, 25), 400, 0.2, -6},
		{"<control> set_hdcc20=0.5 <region>" + a + "amplitude_oncc20=100 amplitude_curvecc20=4", c4, 400, 0.2, -12},
		{"<control> set_cc20=32 <region>" + a + "volume_oncc20=-20 volume_curvecc20=9 <curve> curve_index=9 v064=1", c4, 400, 0.2, -10},
		{"#define $V -6\n#define $V2 -12\n#define $F 400\n<region> volume=$V2 sample=$F.wav /* volume=0 */ // volume=0", c4, 400, 0.2, -12},
		{"<region>" + a + "offset=84000", c4, 400, 0.3, silent},
		{"<region>" + a + "end=12000", c4, 400, 0.3, silent},
		{"<region>" + a + "delay=0.5", c4, 400, 2.3, 0},
		{"<region>" + a + "loop_mode=loop_continuous loop_start=1200 loop_end=5999", c4, 400, 2.5, 0},
		{"<region>" + a + "loop_mode=one_shot", c4.Off(0.1, 60), 400, 1, 0},
		{"<region>" + a + "ampeg_attack=1", c4, 400, 0.45, -6},
		{"<region>" + a + "ampeg_hold=0.5 ampeg_decay=0.2 ampeg_sustain=10", c4, 400, 1, -20},
		{"<region>" + a + "cutoff=200", c4, 400, 0.2, -12.3},
		{"<region>" + a + "cutoff=200 fil_veltrack=1200 resonance=6", c4, 400, 0.2, 3},
		{"<region>" + a + "cutoff=800 fil_type=hpf_1p", c4, 400, 0.2, -7},
		{"<region>" + a + "cutoff=200 fileg_depth=1200 fileg_sustain=100", c4, 400, 0.2, -3},
		{"<region>" + b + "eq2_freq=1000 eq2_gain=-9", c4, 1000, 0.2, -9},
		{"<group> seq_length=2 <region>" + b + "<region>" + a + "seq_position=2", c4, 400, 0.2, silent},
		{"<group> seq_length=2 <region>" + b + "<region>" + a + "seq_position=2", c4.On(0.1, 60, 127), 400, 0.2, 0},
		{"<region>" + a + "key=60 off_by=2 <region>" + b + "key=62 group=2", c4.On(0.1, 62, 127), 400, 0.2, silent},
		{"<region>" + a + "note_polyphony=1", c4.On(0.1, 60, 127), 400, 0.2, 0},
		{"<region>" + a + "note_polyphony=2", c4.On(0.1, 60, 127).On(0.15, 60, 127), 400, 0.2, 6},
		{"<global> sw_default=13 <region>" + a + "sw_last=12 <region>" + b + "sw_last=13", c4, 400, 0.2, silent},
		{"<region>" + b + "<region>" + a + "trigger=release", c4.Off(0.5, 60), 400, 0.7, 0},
		{"<region>" + b + "<region>" + a + "trigger=release", c4.Pedal(0, 127).Off(0.5, 60), 400, 0.7, silent},
		{"<region>" + b + "<region>" + a + "trigger=release", c4.Pedal(0, 127).Off(0.2, 60).Pedal(0.5, 0), 400, 0.7, 0},
		{"<region>" + b + "<region>" + a + "trigger=release_key", c4.Pedal(0, 127).Off(0.5, 60), 400, 0.7, 0},
		{"<region>" + b + "<region>" + a + "trigger=release rt_decay=2", c4.Off(20, 60), 400, 20.2, -40},
		{"<region>" + b + "<region>" + a + "key=-1 pitch_keytrack=0 on_locc64=100 on_hicc64=127", score{}.Pedal(0, 110).Pedal(0.1, 127), 400, 0.2, 0},
	} {
		got := tone(open(t, library(t, c.sfz)).Play(c.score, c.at+0.1), c.hz, c.at, c.at+0.1)
		if c.db == silent && got > -70 || c.db != silent && (got < c.db-0.3 || got > c.db+0.3) {
			t.Errorf("%s: %.1f dB, want %g", c.sfz, got, c.db)
		}
	}
}

func TestRandomRegionsShareTheStrikes(t *testing.T) {
	p, low := open(t, library(t, "<region> sample=400.wav hirand=0.25 <region> sample=1000.wav lorand=0.25")), 0.0
	for range 200 {
		s := p.Note(60, 127, 0.05)
		if a, b := tone(s, 400, 0.01, 0.05) > -6, tone(s, 1000, 0.01, 0.05) > -6; a == b {
			t.Fatal("a strike played both regions, or neither")
		} else if a {
			low++
		}
	}
	within(t, "strikes of 200", low, 32, 68)
}

func TestPanAndWidthPlaceTheSound(t *testing.T) {
	sides := func(sfz string) (left, right float64) {
		path, only := library(t, sfz), sine(400, 48000, 1)
		only.Right = make([]float32, len(only.Left))
		pianotest.Save(t, path+".wav", only)
		s := open(t, path).Note(60, 127, 0.2)
		return tone(analysis.Sound{Rate: s.Rate, Left: s.Left, Right: s.Left}, 400, 0.1, 0.2), tone(analysis.Sound{Rate: s.Rate, Left: s.Right, Right: s.Right}, 400, 0.1, 0.2)
	}
	left, right := sides("<region> sample=400.wav pan=100")
	within(t, "panned away", left, -inf, -100)
	within(t, "panned to", right, 2.9, 3.1)
	left, right = sides("<region> sample=a.sfz.wav width=0")
	within(t, "mono, left", left, -6.1, -5.9)
	within(t, "mono, right", right, -6.1, -5.9)
}

func TestOurPedalReplacesTheLibrarysOwn(t *testing.T) {
	path := library(t, "<global> sustain_cc=90 ampeg_release=0.1 ampeg_releasecc64=15 <region> sample=400.wav <region> sample=1000.wav locc64=65")
	s := score{}.Pedal(0, 127).On(0.1, 60, 127).Off(0.2, 60)
	ours, theirs := open(t, path).Play(s, 1.3), open(t, path, "samples.pedal=library").Play(s, 1.3)
	within(t, "our sustain", tone(ours, 400, 1.15, 1.25), -0.1, 0.1)
	within(t, "its resonance under ours", tone(ours, 1000, 0.2, 0.3), -inf, -70)
	within(t, "its own slow release", tone(theirs, 400, 1.15, 1.25), -6, -4.5)
	within(t, "its own resonance", tone(theirs, 1000, 0.11, 0.2), -0.3, 0.3)
}

func TestQuietestOldNotesMakeRoom(t *testing.T) {
	p := open(t, library(t, "<region> sample=400.wav pitch_keytrack=0 key=30 <region> sample=3000.wav pitch_keytrack=0 lokey=40 hikey=50 volume=-12 <region> sample=1000.wav key=60"), "samples.polyphony=8")
	s := score{}.On(0.05, 30, 20)
	for note := 40; note < 47; note++ {
		s = s.On(0, note, 100)
	}
	sound := p.Play(s.On(0.3, 60, 127), 0.6)
	within(t, "the new note", tone(sound, 1000, 0.4, 0.5), -0.2, 0.2)
	within(t, "the quietest, before", tone(sound, 400, 0.2, 0.3), -33, -31)
	within(t, "the quietest, after", tone(sound, 400, 0.4, 0.5), -inf, -80)
	within(t, "the others' change", tone(sound, 3000, 0.4, 0.5)-tone(sound, 3000, 0.2, 0.3), -0.1, 0.1)
}
