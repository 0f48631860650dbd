package sample_test

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/measure/bench"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/samples"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// installed is the path of one of Debian's SoundFonts.
func installed(t *testing.T, name string) string {
	path := filepath.Join("/usr/share/sounds", name)
	if _, err := os.Stat(path); err != nil && os.Getenv("ALIQUOT_TEST_ALL") == "" {
		t.Skip(err)
	}
	return path
}

// fluidSynth plays a score with its effects off and its best interpolation.
func fluidSynth(t *testing.T, font string, s score) analysis.Sound {
	if _, err := exec.LookPath("fluidsynth"); err != nil && os.Getenv("ALIQUOT_TEST_ALL") == "" {
		t.Skip(err)
	}
	dir := t.TempDir()
	mid, wav := filepath.Join(dir, "a.mid"), filepath.Join(dir, "a.wav")
	pianotest.Must(t, bench.Save(&midiio.Song{Events: s.Sorted()}, mid))
	pianotest.Must(t, exec.Command("fluidsynth", "-ni", "-R0", "-C0", "-g", "1", "-O", "float", "-r", "48000", "-o", "synth.dynamic-sample-loading=1",
		"-f", pianotest.Write(t, dir, "commands", "interp 7\n"), "-F", wav, font, mid).Run())
	return pianotest.Read(t, wav)
}

// fluidDB is how much louder we are by design. FluidSynth takes 3.01 dB from a sample in the middle and 4.42 dB at
// the usual CC7 and CC11, and its filter adds 1.5 dB.
const fluidDB = 3.01 + 4.42 - 1.5 - samples.HeadroomDB

// thirdsApart is the largest difference in any third octave from 25 Hz to 16 kHz that is within 50 dB of the strongest.
func thirdsApart(ours, theirs analysis.Spectrum) (worst, atHz float64) {
	const lowest, highest, depthDB = -16, 12, 50
	band := func(s analysis.Spectrum, third float64) float64 {
		return s.BandDB(1000*math.Exp2((third-0.5)/3), 1000*math.Exp2((third+0.5)/3))
	}
	strongest := -inf
	for third := float64(lowest); third <= highest; third++ {
		strongest = max(strongest, band(theirs, third))
	}
	for third := float64(lowest); third <= highest; third++ {
		if db := band(ours, third) - fluidDB - band(theirs, third); band(theirs, third) > strongest-depthDB && math.Abs(db) > math.Abs(worst) {
			worst, atHz = db, 1000*math.Exp2(third/3)
		}
	}
	return worst, atHz
}

func TestSoundFontPianosAreWithinADecibelOfFluidSynth(t *testing.T) {
	pianotest.Long(t)
	const gap, heard = 1.5, 1.2 // seconds
	var s score
	for _, velocity := range []int{20, 64, 120} {
		for note := 24; note <= 108; note += 7 {
			at := gap * float64(len(s)/2)
			s = s.On(at, note, velocity).CC(at+heard+0.1, 120, 0)
		}
	}
	for _, name := range []string{"sf3/MuseScore_General.sf3", "sf2/MuseScore_General_Full.sf2", "sf2/FluidR3_GM.sf2"} {
		t.Run(filepath.Base(name), func(t *testing.T) {
			font, worst := installed(t, name), map[byte]float64{}
			ours, theirs := open(t, font).Play(s, gap*float64(len(s)/2)), fluidSynth(t, font, s)
			for i := 0; i < len(s); i += 2 {
				spectrum := func(of analysis.Sound) analysis.Spectrum {
					return of.Cut(s[i].Seconds, s[i].Seconds+heard+0.05).FromOnset().Spectrum(0, heard)
				}
				db, hz := thirdsApart(spectrum(ours), spectrum(theirs))
				if worst[s[i].Data2] = max(worst[s[i].Data2], math.Abs(db)); !(math.Abs(db) <= 1) {
					t.Errorf("note %d at velocity %d is %.2f dB from FluidSynth at %.0f Hz", s[i].Data1, s[i].Data2, db, hz)
				}
			}
			t.Logf("at most %.2f, %.2f and %.2f dB apart, by velocity", worst[20], worst[64], worst[120])
		})
	}
}

func TestSoundFontPianoSoundsAsInFluidSynth(t *testing.T) {
	font := installed(t, "sf2/FluidR3_GM.sf2")
	var s score
	for i := range 12 {
		s = s.On(3*float64(i), 24+7*i, 30+8*i).CC(3*float64(i)+2.5, 120, 0)
	}
	ours, theirs := open(t, font, "samples.preset=yamaha grand piano").Play(s, 36), fluidSynth(t, font, s)
	for i := range 12 {
		a, b := ours.Cut(3*float64(i), 3*float64(i)+2.4), theirs.Cut(3*float64(i), 3*float64(i)+2.4)
		within(t, "distance, dB", apart(a, b), 0, 2)
		within(t, "cents", dsp.Cents(a.PitchNear(24+7*i).FirstHz/b.PitchNear(24+7*i).FirstHz), -2, 2)
	}
}
