// Package wavout streams stereo sound to a WAV file. Nothing here is for the callback.
package wavout

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-audio/audio"
	"github.com/go-audio/wav"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/files/safefile"
)

const (
	headerBytes = 44
	// MaxBytes is the most sound that the sizes in a WAV header can count.
	MaxBytes   = math.MaxUint32 - headerBytes
	flushBytes = 1 << 17
)

// ErrOtherKind is that of a name which promises something other than WAV.
var ErrOtherKind = errors.New("only WAV files are written; choose a name that ends in .wav")

var errFull = errors.New("a WAV file cannot be larger than 4 GB")

// otherKinds of file are never written as WAV, so that a slip neither misleads nor destroys.
var otherKinds = strings.Fields(".flac .mp3 .ogg .opus .m4a .aac .aif .aiff .mid .midi .kar .rmi .sfz .sf2 .toml")

// Writer is a WAV file that is being written.
type Writer struct {
	file    *safefile.File
	bits    int
	pending []byte
	written int64
	dither  Dither
	tags    []byte
}

// Create starts a file of 16 or 24 bits, or of 32 bits in floating point.
func Create(path string, rate, bits int) (*Writer, error) {
	format, known := map[int]int{16: 1, 24: 1, 32: 3}[bits]
	if !known {
		return nil, fmt.Errorf("%d bits is not a sample size; choose 16, 24 or 32", bits)
	}
	if path == "-" || slices.Contains(otherKinds, strings.ToLower(filepath.Ext(path))) {
		return nil, fmt.Errorf("%s: %w", path, ErrOtherKind)
	}
	file, err := safefile.Create(path)
	if err != nil {
		return nil, err
	}
	// The encoder writes the header only. It would reserve a minute of memory for the samples,
	// and allocate for each of them.
	encoder := wav.NewEncoder(file, 1, bits, 2, format)
	encoder.SampleRate = rate
	if err := encoder.Write(&audio.IntBuffer{Format: &audio.Format{NumChannels: 2}}); err != nil {
		file.Discard()
		return nil, file.Explain(err)
	}
	return &Writer{file: file, bits: bits}, nil
}

// Write adds frames.
func (w *Writer) Write(left, right []float32) error {
	size := w.bits / 8
	at := len(w.pending)
	if w.written+int64(at+2*size*len(left)+len(w.tags)) > MaxBytes {
		return w.file.Explain(errFull)
	}
	const spare = 4 // each frame is written as eight bytes
	w.pending = slices.Grow(w.pending, 2*size*len(left)+spare)
	out, right := w.pending[at:cap(w.pending)], right[:len(left)]
	if size == 3 {
		for t, x := range left {
			binary.LittleEndian.PutUint64(out[6*t:6*t+8], whole24(x)|whole24(right[t])<<24)
		}
	} else {
		for t, x := range left {
			binary.LittleEndian.PutUint64(out[2*size*t:], w.sample(x)|w.sample(right[t])<<(8*size))
		}
	}
	w.pending = w.pending[:at+2*size*len(left)]
	if len(w.pending) < flushBytes {
		return nil
	}
	return w.Flush()
}

func whole24(x float32) uint64 {
	const most = 1 << 23
	if !(x*x < 1) {
		x = dsp.Clamp(x, -1, 1-1.0/most)
	}
	return uint64(int32(x*most)) & (2*most - 1)
}

func (w *Writer) sample(x float32) uint64 {
	if w.bits == 32 {
		return uint64(math.Float32bits(x))
	}
	return uint64(uint16(w.dither.Sample(x)))
}

// Dither rounds to 16 bits so that a fading tone ends in hiss and not in distortion. Digital silence stays silent.
type Dither struct{ noise uint32 }

// Sample converts the next sample to a whole number, with dither.
func (d *Dither) Sample(x float32) int32 {
	if x == 0 {
		return 0
	}
	d.noise = d.noise*1664525 + 1013904223
	dither := float32(int32(d.noise>>20)-int32(d.noise>>8&0xFFF)) / 4096
	return int32(dsp.Clamp(x*32768+dither+32768.5, 0, 65535)) - 32768
}

// Tag has Close write some texts, by their RIFF INFO codes. Empty ones are left out.
func (w *Writer) Tag(texts map[string]string) {
	chunk := func(id string, data []byte) []byte {
		return slices.Concat(binary.LittleEndian.AppendUint32([]byte(id), uint32(len(data))), data, make([]byte, len(data)%2))
	}
	var list []byte
	for _, id := range slices.Sorted(maps.Keys(texts)) {
		if texts[id] != "" {
			list = append(list, chunk(id, append([]byte(texts[id]), 0))...)
		}
	}
	if list != nil {
		w.tags = chunk("LIST", append([]byte("INFO"), list...))
	}
}

// Flush leaves a valid file with all frames so far, or on an error with as many as fitted.
func (w *Writer) Flush() error {
	count, err := w.file.Write(w.pending)
	w.written = w.written + int64(count)
	w.pending = w.pending[:0]
	whole := uint32(w.written - w.written%int64(w.bits/4))
	for at, size := range map[int64]uint32{4: whole + headerBytes - 8, headerBytes - 4: whole} {
		if _, sizeErr := w.file.WriteAt(binary.LittleEndian.AppendUint32(nil, size), at); err == nil {
			err = sizeErr
		}
	}
	return w.file.Explain(err)
}

// Publish puts the file in its place now, and not only at Close.
func (w *Writer) Publish() error {
	if err := w.Flush(); err != nil {
		return err
	}
	return w.file.Publish()
}

// Close finishes the file and puts it in its place.
func (w *Writer) Close() error {
	err := w.Flush()
	if err == nil && w.tags != nil {
		_, err = w.file.Write(w.tags)
		_, sizeErr := w.file.WriteAt(binary.LittleEndian.AppendUint32(nil, uint32(w.written)+headerBytes-8+uint32(len(w.tags))), 4)
		err = w.file.Explain(cmp.Or(err, sizeErr))
	}
	if err != nil {
		w.Discard()
		return err
	}
	return w.file.Commit()
}

// Discard gives up a file that has not been put in its place.
func (w *Writer) Discard() { w.file.Discard() }
