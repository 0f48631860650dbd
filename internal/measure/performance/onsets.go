package performance

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// eachSpectrum visits the spectra of windows whose centres lie a step apart, from time 0.
func eachSpectrum(s analysis.Sound, windowSeconds, stepSeconds float64, visit func(frame int, spectrum analysis.Spectrum)) {
	var analyzer analysis.Analyzer
	length := int(windowSeconds * s.Rate)
	padded := analysis.Sound{Rate: s.Rate, Left: make([]float32, length), Right: make([]float32, length)}
	for frame := range frameCount(s, stepSeconds) {
		first := int(math.Round(float64(frame)*stepSeconds*s.Rate)) - length/2
		lead := max(-first, 0)
		clear(padded.Left)
		clear(padded.Right)
		copy(padded.Left[lead:], s.Left[first+lead:])
		copy(padded.Right[lead:], s.Right[first+lead:])
		visit(frame, analyzer.Of(padded))
	}
}

func frameCount(s analysis.Sound, stepSeconds float64) int { return int(s.Seconds() / stepSeconds) }

// centsOffGrid is how far the peaks of the middle register lie from the nearest semitones at 440 Hz.
func centsOffGrid(s analysis.Sound) float64 {
	const windowSeconds, mostWindows, lowestHz, highestHz = 0.25, 400, 200, 1200
	var sum complex128
	eachSpectrum(s, windowSeconds, max(windowSeconds, s.Seconds()/mostWindows), func(_ int, spectrum analysis.Spectrum) {
		for bin := int(lowestHz / spectrum.BinHz); bin < int(highestHz/spectrum.BinHz); bin++ {
			power := spectrum.Power[bin]
			if power > spectrum.Power[bin-1] && power > spectrum.Power[bin+1] {
				hz := (float64(bin) + 0.5) * spectrum.BinHz
				sum += cmplx.Rect(math.Sqrt(power), 2*math.Pi*dsp.Cents(spectrum.PeakHz(hz, hz)/440)/100)
			}
		}
	})
	return 100 * cmplx.Phase(sum) / (2 * math.Pi)
}

const (
	// Keys are told apart in windows of keyWindowSeconds, one each keyStepSeconds.
	keyWindowSeconds, keyStepSeconds = 0.125, 0.02
	// A rise is taken from riseFrames before a moment to as many after it.
	riseFrames = 2
	// The piano may be tuned up to semitonesFlat under 440 Hz, and semitonesSharp over it.
	semitonesFlat, semitonesSharp = 2, 1
	// pitchRows counts the keys at any such tuning.
	pitchRows = piano.Keys + semitonesFlat + semitonesSharp
	// Nothing rises that lies floorDB under the whole sound's level.
	floorDB = 45
)

// partialSemitones are the places of a tone's lowest partials over its first.
var partialSemitones = [...]int{0, 12, 19, 24, 28, 31}

// salience says, by pitch and frame, how much more that pitch's partials rise than those of its neighbours.
// It is about 0 by chance, whatever the rhythm, and is bounded so that no one strike counts for much.
type salience [pitchRows][]float32

func newSalience(s analysis.Sound, cents float64) *salience {
	const bands, lowestHeardHz, halfSemitone, typicalDB = pitchRows + 32, 90, 1.0293, 4
	frames := frameCount(s, keyStepSeconds)
	floor := dsp.Gain(2 * (s.LevelDB(0, s.Seconds()) - floorDB))
	var centres [bands]float64
	for band := range centres {
		centres[band] = piano.Hz(float64(band+piano.LowestNote-semitonesFlat) + cents/100)
	}
	rows := new(salience)
	for row := range rows {
		rows[row] = make([]float32, frames)
	}
	var recent [2*riseFrames + 1][bands]float64
	eachSpectrum(s, keyWindowSeconds, keyStepSeconds, func(frame int, spectrum analysis.Spectrum) {
		now, before := &recent[frame%len(recent)], &recent[(frame+1)%len(recent)]
		for band, hz := range &centres {
			now[band] = dsp.PowerDB(spectrum.Band(hz/halfSemitone, hz*halfSemitone) + floor)
		}
		if frame < 2*riseFrames {
			return
		}
		var rises [pitchRows]float64
		for row := range rises {
			weights := 0.0
			for i, semitones := range partialSemitones {
				band := row + semitones
				if centres[band] > lowestHeardHz {
					weight := 1 / float64(i+2)
					rises[row] += weight * max(now[band]-before[band], 0)
					weights += weight
				}
			}
			rises[row] /= weights
		}
		for row, rise := range &rises {
			around := rises[max(row-4, 0):min(row+5, pitchRows)]
			rows[row][frame-riseFrames] = float32(math.Tanh((rise - floats.Sum(around)/float64(len(around))) / typicalDB))
		}
	})
	for _, row := range rows {
		removeMean(row)
	}
	return rows
}

// removeMean takes from a row what its pitch has by being often played.
func removeMean(row []float32) {
	var sum float64
	for _, x := range row {
		sum += float64(x)
	}
	for i := range row {
		row[i] -= float32(sum / float64(len(row)))
	}
}

// Attacks are timed in windows of attackWindowSeconds, one each attackStepSeconds.
const attackWindowSeconds, attackStepSeconds = 0.016, 0.004

// attacks is the rise of the sound over all frequencies, by frame.
func attacks(s analysis.Sound) []float32 {
	const bands, lowestHz, ratio = 14, 250, 1.26
	rises := make([]float32, frameCount(s, attackStepSeconds))
	floor := dsp.Gain(2 * (s.LevelDB(0, s.Seconds()) - floorDB))
	var recent [3][bands]float64
	eachSpectrum(s, attackWindowSeconds, attackStepSeconds, func(frame int, spectrum analysis.Spectrum) {
		now, before := &recent[frame%len(recent)], &recent[(frame+1)%len(recent)]
		hz := float64(lowestHz)
		for band := range now {
			now[band] = dsp.PowerDB(spectrum.Band(hz, hz*ratio) + floor)
			hz *= ratio
			if frame >= 2 {
				rises[frame-1] += float32(max(now[band]-before[band], 0))
			}
		}
	})
	return rises
}

// valueAt interpolates a row at a frame. It is 0 outside the row.
func valueAt(row []float32, frame float64) float64 {
	below := int(frame)
	if frame < 0 || below+1 >= len(row) {
		return 0
	}
	return float64(row[below]) + (frame-float64(below))*float64(row[below+1]-row[below])
}
