package capture

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/files/wavout"
	"github.com/aliquot-piano/aliquot/internal/measure/calibrate"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/samples"
)

const (
	// A cut starts leadSeconds before its onset, and fades in over that.
	leadSeconds = 0.001
	// Old lines are told from new ones through a window of windowPeriods of the pitch, within these limits in seconds.
	windowPeriods, shortestWindow, longestWindow = 80, 0.3, 0.7
)

// cutOut saves each note as a file in a folder.
func cutOut(ctx context.Context, notes []*sound, dir string, progress func(share float64)) ([]calibrate.Note, error) {
	cuts := make([]calibrate.Note, len(notes))
	return cuts, each(ctx, len(notes), progress, func(i int) error {
		n := notes[i]
		rate := float64(notes[i].recording.file.Rate)
		size := 1 << bits.Len(uint(rate*dsp.Clamp(windowPeriods/n.pitch.FirstHz, shortestWindow, longestWindow)))
		s, err := n.recording.read(n.at-leadSeconds-float64(size)/rate, n.end)
		if err != nil {
			return err
		}
		s = withoutOldLines(s, size, n.pitch.Tuning)
		lead := int(leadSeconds * rate)
		for t := range min(lead, len(s.Left)) {
			gain := float32(t) / float32(lead)
			s.Left[t], s.Right[t] = gain*s.Left[t], gain*s.Right[t]
		}
		path := filepath.Join(dir, fmt.Sprint(i, ".wav"))
		cuts[i] = calibrate.Note{Note: samples.Note{Path: path, Key: n.key(), Velocity: n.velocity}, Title: n.title(), Found: &n.pitch}
		file, err := wavout.Create(path, n.recording.file.Rate, 32)
		if err != nil {
			return err
		}
		return errors.Join(file.Write(s.Left, s.Right), file.Close())
	})
}

const (
	// A line stands lineRatio over the lower quartile of the lineBins about it. It may swell to swell times its power as it beats.
	lineRatio, lineBins, swell = 16, 128, 3
	// A partial keeps ownBins on each side, or ownShare of its frequency.
	ownBins, ownShare = 2, 0.003
)

// withoutOldLines returns a sound from a frame on, less the lines that were there before it: the ring of earlier notes,
// and hum. The fit would take them for the note's own. Those that lie on a partial of the note stay.
func withoutOldLines(s analysis.Sound, size int, t piano.Tuning) analysis.Sound {
	window, frame := make([]float64, size), make([]complex128, size)
	for i := range window {
		window[i] = (1 - math.Cos(2*math.Pi*float64(i)/float64(size))) / 2
	}
	transform := func(first int) {
		clear(frame)
		for i := range min(size, len(s.Left)-first) {
			frame[i] = complex(window[i]*float64(s.Left[first+i]), window[i]*float64(s.Right[first+i]))
		}
		fourier.CoefficientsRadix2(frame)
	}
	power := func(bin int) float64 { return dsp.Power(frame[bin]) + dsp.Power(frame[(size-bin)%size]) }
	old := make([]float64, size/2)
	transform(0)
	for bin := range old {
		old[bin] = power(bin)
	}
	keepLines(old, s.Rate/float64(size), t)
	clean := analysis.Sound{Rate: s.Rate, Left: slices.Clone(s.Left), Right: slices.Clone(s.Right)}
	const overlap, windowSum = 4, 1.5
	for first := size / overlap; first < len(s.Left); first += size / overlap {
		transform(first)
		for bin, line := range old {
			share := complex(min(swell*line/(power(bin)+1e-30), 1), 0)
			frame[bin], frame[(size-bin)%size] = share*frame[bin], share*frame[(size-bin)%size]
		}
		frame[size/2] = 0
		for i, x := range fourier.SequenceRadix2(frame)[:min(size, len(s.Left)-first)] {
			x *= complex(window[i]/windowSum/float64(size), 0)
			clean.Left[first+i], clean.Right[first+i] = clean.Left[first+i]-float32(real(x)), clean.Right[first+i]-float32(imag(x))
		}
	}
	start := min(size, len(s.Left))
	return analysis.Sound{Rate: s.Rate, Left: clean.Left[start:], Right: clean.Right[start:]}
}

// keepLines clears the bins of a spectrum that are noise, or a partial's.
func keepLines(power []float64, binHz float64, t piano.Tuning) {
	for first := 0; first < len(power); first += lineBins {
		part := power[first:min(first+lineBins, len(power))]
		noise := slices.Sorted(slices.Values(part))[len(part)/4]
		for i := range part {
			hz := float64(first+i) * binHz
			if part[i] < lineRatio*noise || math.Abs(hz-t.PartialHz(max(math.Round(t.PartialAt(hz)), 1))) < max(ownBins*binHz, ownShare*hz) {
				part[i] = 0
			}
		}
	}
}
