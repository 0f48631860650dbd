package program

import (
	"encoding/json"
	"image/png"
	"math"
	"os"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestAnalyzeMeasuresAKnownTone(t *testing.T) {
	h, wave := newHome(t), make([]float32, 5*44100)
	for i := range wave {
		at := float64(i) / 44100
		for n := 1.0; n <= 10; n++ {
			db := -20 - 2*n - 6*at
			switch n {
			case 2:
				db -= 14 * min(at, 1)
			case 3:
				db += 6 * math.Abs(math.Sin(math.Pi*1.5*at))
			}
			wave[i] += float32(math.Pow(10, db/20) * math.Sin(2*math.Pi*n*220*math.Sqrt(1+3e-4*n*n)*at))
		}
	}
	pianotest.Save(t, h.path("a.wav"), analysis.Sound{Rate: 44100, Left: wave, Right: wave})
	var tone analysis.Tone
	must(t, json.Unmarshal([]byte(h.run("analyze", "a.wav", "--json", "--plot", "a.png").stdout.String()), &tone))
	within(t, "f0", tone.F0, 219.95, 220.05)
	within(t, "B", tone.Inharmonicity, 2.9e-4, 3.1e-4)
	within(t, "level of 1", tone.Partials[0].LevelDB, -25.6, -24.9)
	within(t, "T60 of 1", tone.Partials[0].T60, 9.9, 10.1)
	within(t, "prompt decay of 2", tone.Partials[1].PromptDBPerSecond, 18.5, 21.5)
	within(t, "aftersound of 2", tone.Partials[1].AfterDBPerSecond, 5.5, 6.5)
	within(t, "beat rate of 3", tone.Partials[2].BeatHz, 1.47, 1.53)
	within(t, "beat depth of 3", tone.Partials[2].DepthDB, 5.5, 6.5)
	within(t, "residual near 1 kHz", tone.ResidualDB[8], -300, -90)
	file, err := os.Open(h.path("a.png"))
	must(t, err)
	_, err = png.Decode(file)
	must(t, err)
	must(t, file.Close())
}
