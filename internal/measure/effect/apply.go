package effect

import (
	"context"
	"errors"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/samples"
)

const (
	bufferRows = 128
	// What rings after the recording is kept for up to tailSeconds, until it is under faded.
	tailSeconds, faded = 15, 3e-5
	// ceiling is the highest peak that is written.
	ceiling = 0.99
)

// Apply streams a file through a chain of effects twice: to find the gain at which it will not
// clip, which it returns, and then to write it.
func Apply(ctx context.Context, file *samples.File, chain []func() Effect, write func(left, right []float32) error, progress func(share float64)) (float64, error) {
	gain, peak := float32(1), float32(0)
	err := pass(ctx, file, chain, func(rows []simd.Row, share float64) error {
		progress(share / 2)
		peak = max(peak, dsp.PeakOf(rows))
		return nil
	})
	if err != nil {
		return 0, err
	}
	gain = min(gain, ceiling/peak)
	err = pass(ctx, file, chain, func(rows []simd.Row, share float64) error {
		progress(0.5 + share/2)
		for i := range simd.Floats(rows) {
			simd.Floats(rows)[i] *= gain
		}
		return write(simd.Floats(rows[:bufferRows]), simd.Floats(rows[bufferRows:]))
	})
	return float64(gain), err
}

func pass(ctx context.Context, file *samples.File, chain []func() Effect, take func(rows []simd.Row, share float64) error) error {
	reader, err := file.NewReader()
	if err != nil {
		return err
	}
	defer reader.Close()
	var effects []Effect
	for _, build := range chain {
		effects = append(effects, build())
	}
	rows, block := simd.Make[simd.Row](2*bufferRows), simd.Make[simd.Row](2)
	for frame := int64(0); frame < file.Frames+tailSeconds*int64(file.Rate) && err == nil; frame += bufferRows * simd.Frames {
		if err := reader.ReadAt(frame, simd.Floats(rows[:bufferRows]), simd.Floats(rows[bufferRows:])); err != nil {
			return err
		}
		mode := simd.FlushDenormals()
		for i := range bufferRows {
			block[0], block[1] = rows[i], rows[bufferRows+i]
			for _, effect := range effects {
				effect(block)
			}
			rows[i], rows[bufferRows+i] = block[0], block[1]
		}
		mode.Restore()
		if frame >= file.Frames && dsp.PeakOf(rows) < faded {
			break
		}
		err = errors.Join(take(rows, float64(frame)/float64(file.Frames+1)), ctx.Err())
	}
	return err
}
