package sample_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/test/pianotest"
	"github.com/aliquot-piano/aliquot/voices/sample"
)

const switched = `<global> pitch_keytrack=0 sw_lokey=c0 sw_hikey=d#0 sw_default=c#0
<group> sw_last=c0 sw_label=Natural <region> sample=400.wav
<group> sw_last=c#0 sw_label=Retuned <region> sample=1000.wav
<group> sw_lolast=14 sw_hilast=14 <region> sample=3000.wav`

// heard lists the tones that sound from 0.4 s.
func heard(play func(score, float64) analysis.Sound, s score) (tones []int) {
	sound := play(s, 0.5)
	for _, hz := range []float64{400, 1000, 3000} {
		if tone(sound, hz, 0.4, 0.5) > -50 {
			tones = append(tones, int(hz))
		}
	}
	return tones
}

func TestKeySwitchesChooseOneLayer(t *testing.T) {
	tap := func(note int) score { return score{}.On(0, note, 100).Off(0.05, note) }
	const held = "<global> pitch_keytrack=0 lokey=50 <region> sample=400.wav sw_up=%[1]d <region> sample=1000.wav sw_down=%[1]d"
	const onKeys = "<global> pitch_keytrack=0 <region> sample=400.wav sw_last=21 lokey=%[1]d <region> sample=1000.wav sw_last=22 lokey=%[1]d"
	const previous = "<global> pitch_keytrack=0 <region> sample=400.wav <region> sample=1000.wav sw_previous=62"
	for _, c := range []struct {
		sfz, setting string
		before       score
		want         string
	}{
		{switched, "", nil, "[1000]"},
		{switched, "", tap(12), "[400]"},
		{switched, "", score{}.On(0, 12, 1).On(0.1, 14, 100), "[3000]"},
		{switched, "", score{}.On(0.3, 12, 100), "[400]"},
		{switched, "", score{}.On(0, 15, 100), "[1000]"},
		{switched, "", score{}.Send(0, 0x99, 12, 100), "[1000]"},
		{switched, "midi.transpose=3", tap(12), "[400]"},
		{switched, "samples.switch=natural", nil, "[400]"},
		{switched, "samples.switch=D0", nil, "[3000]"},
		{switched, "samples.switch=12", tap(13), "[1000]"},
		{fmt.Sprintf(onKeys, 30), "", nil, "[400]"},
		{fmt.Sprintf(onKeys, 30), "", tap(22), "[1000]"},
		{fmt.Sprintf(onKeys, 21), "", tap(22), "[1000]"},
		{fmt.Sprintf(held, 12), "", score{}.On(0, 12, 100), "[1000]"},
		{fmt.Sprintf(held, 12), "", tap(12), "[400]"},
		{fmt.Sprintf(held, 12), "", score{}.On(0, 12, 100).CC(0.1, 123, 0), "[400]"},
		{fmt.Sprintf(held, 70), "", score{}.On(0, 70, 1), "[1000]"},
		{fmt.Sprintf(held, 70), "", score{}.On(0, 70, 1).Off(0.1, 70), "[400]"},
		{previous, "", tap(62), "[400 1000]"},
		{previous, "", tap(62).On(0.1, 64, 2).Off(0.12, 64), "[400]"},
	} {
		p := open(t, library(t, c.sfz), strings.Fields(c.setting)...)
		if got := fmt.Sprint(heard(p.FromFile(t), c.before.On(0.3, 60, 127))); got != c.want {
			t.Errorf("%s, with %q after %v: %s, want %s", c.sfz, c.setting, c.before, got, c.want)
		}
	}
}

func TestKeySwitchMakesNoSoundAndOtherLowNotesStillPlay(t *testing.T) {
	p := open(t, library(t, switched))
	within(t, "a switch's peak", p.Live(score{}.On(0, 13, 127).Off(0.1, 13), 0.5).Peak(), 0, 0)
	within(t, "the note above the switches", tone(p.Note(16, 127, 0.3), 1000, 0.2, 0.3), -0.3, 0.3)
}

func TestUnknownKeySwitchListsTheRealOnes(t *testing.T) {
	for _, wish := range []string{"organ", "C4"} {
		_, err := sample.New(pianotest.Preset(t, "samples.path="+library(t, switched), "samples.switch="+wish), engine.Host{Rate: 48000, Offline: true})
		if !strings.Contains(fmt.Sprint(err), "C0 Natural, C#0 Retuned, D0") {
			t.Error(err)
		}
	}
}

func TestPolyphonyTurnsOffTheOldestOfItsPool(t *testing.T) {
	const a, b, c = "<region> key=60 sample=400.wav ", "<region> key=62 sample=1000.wav ", "<region> key=64 sample=3000.wav "
	for sfz, want := range map[string]string{
		"<group> polyphony=2" + a + b + c:                                           "[1000 3000]",
		"<global> polyphony=1 <group>" + a + "<group>" + b + c:                      "[3000]",
		"<group> polyphony=1" + a + "<group> polyphony=1" + b + c:                   "[400 3000]",
		"<group> polyphony=1 group=1" + a + "<group>" + b + "<group> group=1" + c:   "[1000 3000]",
		"<global> polyphony=1" + a + "group=1" + b + "group=2" + c + "group=2":      "[400 3000]",
		"<group> polyphony=legato_last" + a + c + "<region> key=64 sample=1000.wav": "[1000 3000]",
	} {
		if got := fmt.Sprint(heard(open(t, library(t, sfz)).Play, score{}.On(0, 60, 127).On(0.1, 62, 127).On(0.2, 64, 127))); got != want {
			t.Errorf("%s: %s, want %s", sfz, got, want)
		}
	}
}
