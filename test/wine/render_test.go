//go:build wine

package wine

import (
	"math"
	"os"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/host/demo"
	"github.com/aliquot-piano/aliquot/internal/measure/bench"
	"github.com/aliquot-piano/aliquot/internal/native/sndfile"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// wantSameRender allows no sample to differ by more than -80 dB of the peak.
func (m *machine) wantSameRender(t *testing.T, args ...string) {
	t.Helper()
	pianotest.Home(t)
	args = append([]string{"render", "--bits", "32"}, args...)
	run(t, m.linux, append(args, "-o", m.Dir+"/linux.wav")...)
	m.Run(t, m.exe, append(args, "-o", "windows.wav")...)
	linux, windows := pianotest.Read(t, m.Dir+"/linux.wav"), pianotest.Read(t, m.Dir+"/windows.wav")
	within(t, "peak", linux.Peak(), 0.001, 1)
	within(t, "seconds", windows.Seconds(), linux.Seconds(), linux.Seconds())
	apart := 20 * math.Log10(windows.Minus(linux).Peak()/linux.Peak())
	t.Logf("%.1f s differ by %.1f dB", linux.Seconds(), apart)
	within(t, "difference, dB", apart, math.Inf(-1), -80)
}

func (m *machine) rendersAsLinuxDoes(t *testing.T) {
	song := m.Dir + "/demo.mid"
	must(t, bench.Save(demo.Song(), song))
	if os.Getenv("ALIQUOT_TEST_DATA") != "" {
		song = pianotest.Data(t, "performances/Schubert_D783_no15_p14.mid")
	}
	for _, preset := range []string{"concert", "grand"} {
		t.Run(preset, func(t *testing.T) { m.wantSameRender(t, song, "--preset", preset) })
	}
}

func (m *machine) readsCompressedSamples(t *testing.T) {
	const rate = 48000
	tone := make([]float32, rate)
	for i := range tone {
		tone[i] = float32(0.5 * math.Sin(2*math.Pi*440*float64(i)/rate))
	}
	dir := t.TempDir()
	must(t, bench.Save(&midiio.Song{Events: pianotest.Score{}.On(0, 69, 100).Off(0.5, 69).Sorted()}, dir+"/note.mid"))
	for name, format := range map[string]sndfile.Format{"tone.ogg": sndfile.Vorbis, "tone.opus": sndfile.Opus, "tone.mp3": sndfile.MP3} {
		t.Run(name, func(t *testing.T) {
			file, err := os.Create(dir + "/" + name)
			must(t, err)
			sound, err := sndfile.Create(file, sndfile.Info{Format: format, Rate: rate, Channels: 1})
			must(t, err)
			must(t, sound.Write(tone))
			must(t, sound.Close())
			must(t, file.Close())
			m.wantSameRender(t, dir+"/note.mid", "--samples", pianotest.Write(t, dir, "tone.sfz", "<region> key=69 sample="+name))
		})
	}
}
