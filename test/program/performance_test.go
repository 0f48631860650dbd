package program

import (
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// tune is ten seconds of five keys in a random order.
func tune(seed uint64) (s score) {
	random := rand.New(rand.NewPCG(seed, 1))
	for i := range 50 {
		note := []int{55, 58, 62, 65, 69}[random.IntN(5)]
		s = s.On(0.2*float64(i), note, 50+random.IntN(40)).Off(0.2*float64(i)+0.17, note)
	}
	return s
}

func TestPerformancesBecomeAPreset(t *testing.T) {
	t.Parallel()
	h := newHome(t)
	for i, name := range []string{"one", "two"} {
		h.song(name+".mid", tune(uint64(i)))
		pianotest.Save(t, h.path(name+".wav"), pianotest.New(t, "tuning.pitch_hz=432").Play(tune(uint64(i)), 11))
	}
	h.start(need(t, "ffmpeg"), "-i", "two.wav", "-ac", "1", "-af", "adelay=2000:all=1", "two.m4a").finish()
	said := h.run("calibrate", "performance", "one.wav", "--midi", "one.mid", "two.m4a", "--midi", "two.mid", "--only", "keys", "-o", "mine.toml").stdout.String()
	for _, want := range []string{"two.m4a: 50 notes from 1.7", "on 5 keys", "A4 = 43", "never played", "A#4 to C8"} {
		if !strings.Contains(said, want) {
			t.Errorf("%q is not in:\n%s", want, said)
		}
	}
	h.run("render", h.song("a.mid", score{}.On(0, 69, 85).Off(2, 69)), "-o", "a.wav", "--preset", "mine.toml")
	within(t, "Hz", h.sound("a.wav").Spectrum(0.1, 1).PeakHz(300, 600), 431, 433)

	for words, args := range map[string][]string{
		"do not belong together": {"one.wav", "--midi", "two.mid", "-o", "no.toml"},
		"give one --midi FILE":   {"one.wav", "two.wav", "--midi", "one.mid", "-o", "no.toml"},
		"one.mid is the input":   {"one.wav", "--midi", "one.mid", "-o", "one.mid"},
		"one.wav is the input":   {"--midi", "one.mid", "one.wav", "-o", "one.wav"},
		"mine.toml is the input": {"one.wav", "one.mid", "--preset", "mine.toml", "-o", "mine.toml"},
	} {
		refused := h.start(program, append([]string{"calibrate", "performance"}, args...)...)
		if refused.Wait() == nil {
			t.Errorf("%v was not refused", args)
		}
		refused.says(words)
	}
	if _, err := os.Stat(h.path("no.toml")); err == nil {
		t.Error("a fit that failed has left a preset")
	}
}
