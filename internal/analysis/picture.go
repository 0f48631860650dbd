package analysis

import (
	"math"
	"slices"
)

// PictureBands is the number of third octaves in a Picture, from 50 Hz.
const PictureBands = 24

// Spans are the stretches of a tone, in seconds, that a Picture has.
var Spans = [...][2]float64{{0, 0.08}, {0.04, 0.2}, {0.12, 0.4}, {0.3, 0.7}, {0.5, 1.1}, {0.9, 1.5}, {1.3, 2}}

// Spectra is a tone's spectrum in each span.
type Spectra [len(Spans)]Spectrum

// Picture is a tone's level by span and third octave, with the loudest at 0 dB.
type Picture [len(Spans)][PictureBands]float64

// lowestThirdHz is the lower edge of a Picture's first band.
const lowestThirdHz = 50

// Third is a band of a Picture.
func Third(band int) Band {
	return Band{lowestThirdHz * math.Exp2(float64(band)/3), lowestThirdHz * math.Exp2(float64(band+1)/3)}
}

// Spectra measures each span of a tone, which must start at its onset.
func (s Sound) Spectra() (spectra Spectra) {
	for i, span := range Spans {
		spectra[i] = s.Spectrum(span[0], span[1])
	}
	return spectra
}

// Picture sums the spectra into bands.
func (s *Spectra) Picture() (p Picture) {
	loudest := math.Inf(-1)
	for span := range p {
		for band := range p[span] {
			p[span][band] = s[span].BandDB(Third(band).Low, Third(band).High)
			loudest = max(loudest, p[span][band])
		}
	}
	for span := range p {
		for band := range p[span] {
			p[span][band] -= loudest
		}
	}
	return p
}

// Levels count within pictureRangeDB of the top, and a hole is no deeper than pictureFloorDB.
const pictureRangeDB, pictureFloorDB = 50, 60

// Distance is the mean difference in dB over what is within 50 dB of the top in either picture,
// apart from overall level. Two real grands are 5 to 6 dB apart.
func (p *Picture) Distance(q *Picture) (mean float64) {
	var differences []float64
	for span := range p {
		for band, a := range p[span] {
			b := q[span][band]
			if max(a, b) > -pictureRangeDB {
				differences = append(differences, max(a, -pictureFloorDB)-max(b, -pictureFloorDB))
			}
		}
	}
	middle := Median(differences)
	for _, d := range differences {
		mean += math.Abs(d-middle) / float64(len(differences))
	}
	return mean
}

// Median is the middle of some values, or 0 if there are none.
func Median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}
