package live

import (
	"reflect"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// hosted is a session whose blocks the test asks for, so that nothing depends on the clock.
type hosted struct {
	*Hosted
	frame uint32
}

func startHosted(t *testing.T, preset *configs.Preset) *hosted {
	options := Options{Preset: preset, Settings: &prefs.Settings{PedalDown: 127}, Notify: func(string) {}}
	session, err := StartHosted(options, audio.Info{Rate: 48000, Buffer: 480, Offline: true})
	must(t, err)
	t.Cleanup(func() { must(t, session.Close()) })
	return &hosted{Hosted: session}
}

// play returns the peak of the last of some blocks of 10 ms.
func (h *hosted) play(blocks int) (peak float64) {
	left, right := make([]float32, 480), make([]float32, 480)
	for range blocks {
		h.Process(left, right, h.frame, false)
		h.frame += 480
	}
	for _, sample := range left {
		peak = max(peak, float64(sample))
	}
	return peak
}

func TestNoLibraryGivesConcertBack(t *testing.T) {
	dir := t.TempDir()
	pianotest.Save(t, dir+"/A4.wav", pianotest.New(t).Note(69, 100, 1))
	h := startHosted(t, pianotest.Preset(t, "preset=concert"))
	before := h.Piano.Setup()
	voice := reflect.TypeOf(h.Piano.voice)
	must(t, h.Piano.Set("voice=sample", "samples.path="+dir))
	must(t, h.Piano.Set("samples.path="))
	if !reflect.DeepEqual(h.Piano.Setup(), before) || reflect.TypeOf(h.Piano.voice) != voice {
		t.Errorf("the %s voice plays, as a %T", h.Piano.Preset().Voice, h.Piano.voice)
	}
}

func TestAnEarlierSetupCanBeAppliedAgain(t *testing.T) {
	h := startHosted(t, pianotest.Preset(t, "preset=grand"))
	must(t, h.Piano.Set("output.gain_db=-60"))
	quiet := h.Piano.Setup()
	must(t, h.Piano.Load("bright"))
	must(t, h.Piano.Apply(quiet))
	h.play(30)
	h.NewSource().Send(0x90, 60, 100)
	pianotest.Within(t, "peak", h.play(30), 1e-6, 1e-3)
	if !reflect.DeepEqual(h.Piano.Setup(), quiet) {
		t.Error("the setup came back changed")
	}
}

func TestStopAllSoundFreesAnythingOnAnyChannel(t *testing.T) {
	for _, channels := range [][2]string{{"1", "2"}, {"0", "10"}, {"1", "0"}, {"1", "1"}} {
		h := startHosted(t, pianotest.Preset(t, "preset=grand", "room.level=0", "midi.channel="+channels[0]))
		keys := h.NewSource()
		keys.Send(0x90, 48, 100)
		keys.Send(0xB0, 64, 127)
		pianotest.Within(t, "peak before", h.play(20), 1e-3, 1)
		must(t, h.Piano.Set("midi.channel="+channels[1]))
		h.play(5)
		h.StopAllSound()
		pianotest.Within(t, "peak after", h.play(50), 0, 1e-4)
		stats := h.Status().Piano
		if stats.KeysDown() > 0 || stats.SustainLift > 0 {
			t.Errorf("channels %v: %d keys are down, and the pedal is at %g", channels, stats.KeysDown(), stats.SustainLift)
		}
	}
}
