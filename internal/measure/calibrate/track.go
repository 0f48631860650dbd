package calibrate

import (
	"gonum.org/v1/gonum/floats"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// track is one partial's or band's envelope, averaged over a key's takes.
type track struct {
	equalizer            int
	seconds, db, weights []float64
}

const (
	// A point counts for nothing trackDepthDB under the loudest partial, and in full from trackFadeInDB above that.
	trackDepthDB, trackFadeInDB = 62, 20
	// Likewise it starts to count overFloorDB above the noise beside its partial.
	overFloorDB, floorFadeInDB = 8, 8
	// A point counts half when the square of its time is lateSquareSeconds, after about 2.2 s.
	lateSquareSeconds = 5
	// Of a take that ends more than endSlackSeconds early, only the first unfadedShare counts.
	endSlackSeconds, unfadedShare = 0.1, 0.8
	// A track that weighs less than leastTrackWeight shows no decay.
	leastTrackWeight = 1.5
)

// tracksOf weighs each point by how far it is above the noise, and how early.
func tracksOf(takes []*take) (tracks []track) {
	for i := range stringing.Equalizers {
		tr := track{equalizer: i}
		for _, t := range takes {
			e := t.envelopes[i]
			weights := make([]float64, len(e.DB))
			for j, db := range e.DB {
				weights[j] = dsp.Clamp((db-t.recorded.loudest+trackDepthDB)/trackFadeInDB, 0, 1) / (1 + e.Seconds[j]*e.Seconds[j]/lateSquareSeconds)
				if i < stringing.VoicedPartials {
					weights[j] *= dsp.Clamp((db-t.floors[i].DB[j]-overFloorDB)/floorFadeInDB, 0, 1)
				}
				if t.seconds < envelopeSeconds-endSlackSeconds && e.Seconds[j] > unfadedShare*t.seconds { // samples are faded out
					weights[j] = 0
				}
			}
			tr.add(e, weights)
		}
		floats.Scale(1/float64(len(takes)), tr.weights)
		if floats.Sum(tr.weights) > leastTrackWeight {
			tracks = append(tracks, tr)
		}
	}
	return tracks
}

// add lays an envelope over the track, at the level where they agree best.
func (tr *track) add(e analysis.Envelope, weights []float64) {
	for j := len(tr.db); j < len(e.DB); j++ {
		tr.seconds, tr.db, tr.weights = append(tr.seconds, e.Seconds[j]), append(tr.db, 0), append(tr.weights, 0)
	}
	var offset mean
	for j, w := range weights {
		offset.add(tr.db[j]-e.DB[j], w*tr.weights[j])
	}
	for j, w := range weights {
		tr.weights[j] += w
		if w > 0 {
			tr.db[j] += (e.DB[j] + offset.value() - tr.db[j]) * w / tr.weights[j]
		}
	}
}
