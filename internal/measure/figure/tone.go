package figure

import (
	"fmt"
	"math"

	"github.com/aliquot-piano/aliquot/internal/analysis"
)

// BarkCentres are the middles of the Bark bands, in Hz.
func BarkCentres() (hz []float64) {
	for i, high := range analysis.BarkEdges[1:] {
		hz = append(hz, math.Sqrt(analysis.BarkEdges[i]*high))
	}
	return hz
}

// Tone draws what was measured of one note.
func Tone(path string, sound analysis.Sound, tone *analysis.Tone) error {
	var hz, levels, times []float64
	envelopes := New("Envelopes of the first partials", "s", "dBFS")
	for _, p := range tone.Partials {
		hz, levels, times = append(hz, p.Hz), append(levels, p.LevelDB), append(times, min(p.T60, 60))
		if p.Number <= 6 {
			envelopes.Line(fmt.Sprint(p.Number), p.Envelope.Seconds, p.Envelope.DB)
		}
	}
	return Save(path, 2,
		Spectrogram(fmt.Sprintf("%s: f0 %.2f Hz, B %.2g", tone.Note, tone.F0, tone.Inharmonicity), sound.FromOnset().Cut(0, 4), min(40*tone.F0, 12000)),
		envelopes,
		Frequencies("Partials, and the residual by Bark band", "dBFS").Dots("partials", hz, levels).Line("residual", BarkCentres(), tone.ResidualDB),
		New("Decay time of each partial", "Hz", "T60, s").Dots("", hz, times))
}
