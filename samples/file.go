// Package samples reads sound files and sample libraries, and streams them. Only some methods of
// Store are for the callback.
package samples

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/aliquot-piano/aliquot/internal/files/text"
)

const (
	lowestRate, highestRate = 1000, 768000
	mostChannels            = 64
)

// File describes a sound on disk. It holds nothing open.
type File struct {
	Path           string
	Rate, Channels int
	Frames         int64
	// LoopStart and LoopEnd are the file's own loop; the end is the frame after it, or 0 for none.
	LoopStart, LoopEnd int64

	format format
}

// format makes decoders for one file.
type format interface {
	decoder(f *File, from *source) decoder
}

// source is an open file, and what its decoders need done before it is closed.
type source struct {
	*os.File
	closers []func()
}

// decoder fills left and right from a frame on; it is never asked for frames past the end.
type decoder func(frame int64, left, right []float32) error

// Open reads the header of a WAV or FLAC file or, with libsndfile, of an Ogg Vorbis, Opus, AIFF or MP3 file.
func Open(path string) (*File, error) {
	f := &File{Path: path}
	if err := f.readHeader(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, text.Cause(err))
	}
	return f, nil
}

func (f *File) readHeader() error {
	info, err := os.Stat(f.Path)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return errors.New("it is not a file")
	}
	file, err := os.Open(f.Path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	if err := f.readAnyKind(io.NewSectionReader(file, 0, info.Size())); err != nil {
		return err
	}
	return f.checkShape()
}

func (f *File) checkShape() error {
	if f.Channels < 1 || f.Channels > mostChannels {
		return fmt.Errorf("it has %d channels, and 1 to %d are read", f.Channels, mostChannels)
	}
	if f.Rate < lowestRate || f.Rate > highestRate {
		return fmt.Errorf("its rate of %d Hz is outside %d to %d", f.Rate, lowestRate, highestRate)
	}
	return nil
}

// Reader reads the frames of one File, from one goroutine.
type Reader struct {
	frames int64
	file   *source
	decode decoder
}

// NewReader opens the file.
func (f *File) NewReader() (*Reader, error) {
	file, err := os.Open(f.Path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Path, text.Cause(err))
	}
	from := &source{File: file}
	return &Reader{f.Frames, from, f.format.decoder(f, from)}, nil
}

// ReadAt fills left and right from a frame on, with silence past the end. A mono file fills
// both alike; channels after the second are left out.
func (r *Reader) ReadAt(frame int64, left, right []float32) error {
	count := int(max(min(int64(len(left)), r.frames-frame), 0))
	clear(left[count:])
	clear(right[count:])
	if count == 0 {
		return nil
	}
	if err := r.decode(frame, left[:count], right[:count]); err != nil {
		return fmt.Errorf("%s is damaged: %w", r.file.Name(), text.Cause(err))
	}
	return nil
}

// Close closes the file.
func (r *Reader) Close() {
	for _, closer := range r.file.closers {
		closer()
	}
	_ = r.file.Close()
}

// Read returns the start of the sound, up to some seconds.
func (f *File) Read(seconds float64) (left, right []float32, err error) {
	reader, err := f.NewReader()
	if err != nil {
		return nil, nil, err
	}
	defer reader.Close()
	frames := min(f.Frames, int64(seconds*float64(f.Rate)))
	left, right = make([]float32, frames), make([]float32, frames)
	return left, right, reader.ReadAt(0, left, right)
}
