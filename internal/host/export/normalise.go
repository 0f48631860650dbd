package export

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"unsafe"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/files/safefile"
)

const (
	// This headroom keeps the engine's own limiter, which does not look ahead, out of a render that is to be normalised.
	headroom, headroomDB = 8, 18.0618
	// The limiter takes some loudness back, so the gain is corrected for up to mostRounds, until it is within nearLU.
	mostRounds, nearLU = 10, 0.03
	// mostLimitingDB is as far as peaks are turned down.
	mostLimitingDB = 24
	// A codec that loses detail moves the peaks, by less than lossyDB. Meters differ by less than meterDB.
	lossyDB, meterDB = 0.4, 0.05
	spoolFrames      = 4096
)

// spool keeps a render on disk beside its output, so that its length costs no memory.
type spool struct {
	*safefile.File
	pending [2][]float32
	frames  int
}

func bytesOf(samples []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(samples))), 4*len(samples))
}

func (s *spool) write(left, right []float32) error {
	s.pending[0] = append(s.pending[0], left...)
	s.pending[1] = append(s.pending[1], right...)
	s.frames += len(left)
	for len(s.pending[0]) >= spoolFrames {
		for side, samples := range s.pending {
			if _, err := s.Write(bytesOf(samples[:spoolFrames])); err != nil {
				return s.Explain(err)
			}
			s.pending[side] = samples[:copy(samples, samples[spoolFrames:])]
		}
	}
	return nil
}

// replay hands out as many frames as were written, through a limiter.
func (s *spool) replay(ctx context.Context, l *limiter, out func(left, right []float32) error) error {
	sides := [2][]float32{make([]float32, spoolFrames), make([]float32, spoolFrames)}
	_, err := s.Seek(0, io.SeekStart)
	for at := 0; at < s.frames+l.latency && err == nil; at += spoolFrames {
		for side := range sides {
			clear(sides[side])
			if at+spoolFrames <= s.frames {
				_, failed := io.ReadFull(s, bytesOf(sides[side]))
				err = errors.Join(err, failed)
			} else if at < s.frames {
				copy(sides[side], s.pending[side])
			}
		}
		l.process(sides)
		from := max(l.latency-at, 0)
		to := min(s.frames+l.latency-at, spoolFrames)
		err = errors.Join(s.Explain(err), out(sides[0][from:to], sides[1][from:to]), ctx.Err())
	}
	return err
}

// gainFor finds the gain at which the limited sound has a loudness, from what it had unlimited.
func (s *spool) gainFor(ctx context.Context, want, had, ceilingDB float64, rate int) (gainDB, got float64, err error) {
	gainDB, slope := want-had, 1.0
	for round, lastGain, last := 0, 0.0, 0.0; ; round++ {
		meter := analysis.NewLoudness(rate)
		l := newLimiter(gainDB, ceilingDB, rate)
		if err := s.replay(ctx, l, func(left, right []float32) error { meter.Add(left, right); return nil }); err != nil {
			return 0, 0, err
		}
		got = meter.LUFS()
		if math.Abs(got-want) < nearLU || round == mostRounds {
			return gainDB, got, nil
		} else if dsp.DB(l.lowest) < -mostLimitingDB {
			return 0, 0, fmt.Errorf("it cannot reach %g LUFS under that ceiling; choose %.0f or less", want, math.Floor(got))
		}
		if round > 0 {
			slope = dsp.Clamp((got-last)/(gainDB-lastGain), 0.15, 1)
		}
		lastGain = gainDB
		last = got
		gainDB = gainDB + (want-got)/slope
	}
}

// newSpool is never committed, so Discard removes it.
func newSpool(beside string) (*spool, error) {
	if info, err := os.Stat(beside); err == nil && !info.Mode().IsRegular() {
		beside = filepath.Join(os.TempDir(), rand.Text())
	}
	file, err := safefile.Create(beside)
	return &spool{File: file}, err
}
