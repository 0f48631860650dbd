package figure

import (
	"path/filepath"

	"github.com/aliquot-piano/aliquot/internal/measure/calibrate"
)

// Resonance draws each register's response beside the bank's (Zambon et al. 2008, Fig. 7).
func Resonance(path string, fits []calibrate.ResonanceFit) error {
	var charts []*Chart
	for _, fit := range fits {
		var hz, targetDB, modelDB, targetT60, modelT60 []float64
		for _, t := range fit.Thirds {
			hz, targetDB, modelDB = append(hz, t.Hz), append(targetDB, t.TargetDB), append(modelDB, t.ModelDB)
			targetT60, modelT60 = append(targetT60, t.TargetT60), append(modelT60, t.ModelT60)
		}
		charts = append(charts, Spectrogram(filepath.Base(fit.Register)+", less the soundboard", fit.Target, 6000), Spectrogram("The fitted bank", fit.Model, 6000))
		if len(hz) > 1 {
			charts = append(charts, Frequencies("Level by third octave", "dB").Line("response", hz, targetDB).Dots("bank", hz, modelDB),
				Frequencies("Decay by third octave", "T60, s").Line("response", hz, targetT60).Dots("bank", hz, modelT60))
		}
	}
	return Save(path, 2, charts...)
}
