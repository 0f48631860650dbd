package regulation

import (
	"math"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/dsp"
)

// A room reverberates alike over each octave of bands, and has a gain for each third of one.
const (
	octaveBands, thirdBands = 12, 4
	octaves, thirds         = (Bands + octaveBands - 1) / octaveBands, (Bands + thirdBands - 1) / thirdBands
)

// Room is what a hall and its microphones do to a spectrogram.
type Room struct {
	// ReverbDB is the reverberation's power against the direct sound's, and LogSeconds the logarithm of its time to fall by 60 dB.
	ReverbDB, LogSeconds [octaves]float64
	GainDB               [thirds]float64
}

// Place puts a dry sound in the room, with some more gain.
func (r *Room) Place(dry Spectrogram, gainDB float64) Spectrogram {
	var direct, reverb, decay, tail Frame
	for band := range Bands {
		octave := band / octaveBands
		gain, ratio := powerOf(gainDB+r.GainDB[band/thirdBands]), powerOf(r.ReverbDB[octave])
		kept := powerOf(-60 * StepSeconds / math.Exp(r.LogSeconds[octave]))
		direct[band] = float32(gain / (1 + ratio))
		reverb[band] = float32(gain * ratio / (1 + ratio) * (1 - kept))
		decay[band] = float32(kept)
	}
	placed := make(Spectrogram, len(dry))
	for i := range dry {
		for band, power := range &dry[i] {
			placed[i][band] = direct[band]*power + tail[band]
			tail[band] = decay[band]*tail[band] + reverb[band]*power + denormalGuard
		}
	}
	return placed
}

const denormalGuard = 1e-30

func powerOf(db float64) float64 { return dsp.Gain(2 * db) }

const (
	// What lies maskedDB under the loudest band of a frame is not heard.
	maskedDB = 40
	// A recording's noise is the level that its bands are under for quietShare of the time.
	quietShare = 0.01
)

// Floor is the level, in each frame and band of a recording, under which its noise or its louder notes hide the rest.
func Floor(recorded Spectrogram) Spectrogram {
	var noise Frame
	column := make([]float32, len(recorded))
	for band := range noise {
		for i := range recorded {
			column[i] = recorded[i][band]
		}
		slices.Sort(column)
		noise[band] = column[int(quietShare*float64(len(column)))] + denormalGuard
	}
	floor := make(Spectrogram, len(recorded))
	masked := float32(powerOf(-maskedDB))
	for i := range floor {
		loudest := slices.Max(recorded[i][:])
		for band := range noise {
			floor[i][band] = noise[band] + masked*loudest
		}
	}
	return floor
}

// levels turns powers into dB over a floor, in place.
func (s Spectrogram) levels(floor Spectrogram) Spectrogram {
	for i := range s {
		for band, power := range &s[i] {
			s[i][band] = float32(10 / math.Ln10 * math.Log(float64(1+power/floor[i][band])))
		}
	}
	return s
}
