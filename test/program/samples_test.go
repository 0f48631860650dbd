package program

import (
	"fmt"
	"os"
	"testing"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestMissingSampleIsNamedAndTheRestRenders(t *testing.T) {
	h := newHome(t)
	pianotest.Save(t, h.path("a.wav"), pianotest.New(t, "preset=grand").Note(69, 100, 1))
	pianotest.Write(t, h.dir, "a.sfz", "<region> sample=a.wav key=69\n<region> sample=gone.wav key=70")
	h.run("render", h.song("a.mid", score{}.On(0, 69, 100).On(0, 70, 100).Off(1, 69).Off(1, 70)), "-o", "out.wav", "--samples", "a.sfz").says("a.sfz: line 2: ")
	within(t, "Hz", h.sound("out.wav").Spectrum(0.1, 0.9).PeakHz(300, 600), 439, 441)
}

func BenchmarkSplendidStartsLive(b *testing.B) {
	for b.Loop() {
		newHome(b).run("play", "--audio", "null", "--midi", "none", "--duration", "1ms", "--samples", pianotest.Data(b, "pianos/splendid"))
	}
}

// It plays a performance and then the stress file, live, from 880 files.
func BenchmarkTwoGigabytesStream(b *testing.B) {
	h, model, sfz, size := newHome(b), pianotest.New(b, "preset=grand", "output.gain_db=6"), "", int64(0)
	for note := 21; note <= 108; note++ {
		for layer := range 10 {
			name := fmt.Sprintf("%d-%d.wav", note, layer)
			info, err := os.Stat(pianotest.Save(b, h.path(name), model.Note(note, 64+7*layer, 6.5)))
			must(b, err)
			size, sfz = size+info.Size(), sfz+fmt.Sprintf("<region> sample=%s key=%d lovel=%d hivel=%d\n", name, note, 13*layer, 13*layer+12)
		}
	}
	pianotest.Write(b, h.dir, "big.sfz", sfz)
	var misses, memory float64
	for b.Loop() {
		for _, file := range []string{"Schubert_D783_no15_p14.mid", "stress-88-keys.mid"} {
			p := h.run("play", "--audio", "null", "--midi", "none", "--json", "--samples", "big.sfz", "--file", pianotest.Data(b, "performances/"+file))
			misses, memory = misses+p.figures()["disk_misses"], max(memory, p.memoryMB())
		}
	}
	b.ReportMetric(float64(size)/(1<<30), "GB")
	b.ReportMetric(memory, "MB")
	b.ReportMetric(misses, "misses")
}
