package calibrate

import (
	"math"
	"slices"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/engine/resonance"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// Third compares two responses in one third octave.
type Third struct {
	Hz        float64 `json:"hz"`
	TargetDB  float64 `json:"target_db"`
	ModelDB   float64 `json:"model_db"`
	TargetT60 float64 `json:"target_t60_s"`
	ModelT60  float64 `json:"model_t60_s"`
}

// Ring plays a force through the multirate bank that a preset's modes make, with every damper up.
func Ring(modes []resonance.ModeRow, force []float64, rate float64) analysis.Sound {
	defer simd.FlushDenormals().Restore()
	var dampers [engine.Keys]engine.Damper
	for key := range dampers {
		dampers[key].Lift = 1
	}
	bank := resonance.New(resonance.Params{Model: "bank", Spread: 1, Modes: modes}, nil, rate)
	in := resonance.Input{Force: simd.New[simd.Block](), Dampers: &dampers, Struck: new([engine.Keys]bool)}
	rows := simd.Make[simd.Row](2)
	var out []float64
	for block := range slices.Chunk(force, simd.Frames) {
		for t, x := range block {
			in.Force[t][0] = float32(x)
		}
		bank.Process(&in, rows)
		for t := range block {
			out = append(out, float64(rows[0][t]+rows[1][t]))
		}
	}
	return soundOf(out, rate)
}

const (
	// These bands of analysis.Third run from 25 Hz to 10 kHz.
	firstThird, endThird = -3, 23
	// The envelopes part tones that are resolutionHz apart, and have a point every thirdHopSeconds.
	resolutionHz, thirdHopSeconds = 15, 0.1
	// A band counts if it is within loudThirdDB of the loudest, or within faintThirdDB and falls by ringingDB.
	loudThirdDB, faintThirdDB, ringingDB = 15, 50, 15
	// Its decay is followed to clearOfEndDB above where it ends, within these limits.
	clearOfEndDB, leastFallDB, mostFallDB = 6, 10, 25
)

// Compare gives the third octaves, from 25 Hz to 10 kHz, in which the target rings 15 dB above
// where it ends, or is near its loudest. Decay is a straight line through the first 25 dB.
func Compare(target, model analysis.Sound) (thirds []Third) {
	var bands []analysis.Band
	for band := firstThird; band < endThird; band++ {
		bands = append(bands, analysis.Third(band))
	}
	targets := target.Envelopes(bands, resolutionHz, thirdHopSeconds)
	models := model.Envelopes(bands, resolutionHz, thirdHopSeconds)
	loudest := math.Inf(-1)
	for _, e := range targets {
		loudest = max(loudest, slices.Max(e.DB))
	}
	for i, e := range targets {
		top := slices.Max(e.DB)
		end := analysis.Median(e.DB[len(e.DB)*3/4:])
		if top < loudest-faintThirdDB || top < end+ringingDB && top < loudest-loudThirdDB {
			continue
		}
		e = e.Above(dsp.Clamp(top-end-clearOfEndDB, leastFallDB, mostFallDB))
		m := analysis.Envelope{Seconds: e.Seconds, DB: models[i].DB[:len(e.DB)]}
		thirds = append(thirds, Third{math.Sqrt(bands[i].Low * bands[i].High), e.MeanDB(), m.MeanDB(), e.T60(), m.T60()})
	}
	return thirds
}
