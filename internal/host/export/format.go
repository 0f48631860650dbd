package export

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/files/safefile"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/files/wavout"
	"github.com/aliquot-piano/aliquot/internal/native/sndfile"
)

// format is a kind of file other than WAV.
type format struct {
	code  sndfile.Format
	rates []int // nil for any
	// quality is on libsndfile's scale, where 0 is the best. It is for the formats that lose detail.
	quality float64
}

// The qualities give about 200 kbit/s, where piano's attacks are not smeared.
var formats = map[string]format{
	"flac": {code: sndfile.FLAC},
	"ogg":  {code: sndfile.Vorbis, quality: 0.2},
	"opus": {code: sndfile.Opus, rates: []int{48000}, quality: 0.6},
	"mp3":  {code: sndfile.MP3, rates: []int{44100, 48000}, quality: 0.01},
}

// Formats lists the endings that are written.
func Formats() []string { return append([]string{"wav"}, slices.Sorted(maps.Keys(formats))...) }

func formatOf(path string) (f format, wav bool) {
	f, known := formats[strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))]
	return f, !known
}

// writer is an output file that is not yet under its final name.
type writer interface {
	Write(left, right []float32) error
	Close() error
	Discard()
}

func create(path string, o *Options) (writer, error) {
	f, wav := formatOf(path)
	if wav {
		file, err := wavout.Create(path, o.Rate, o.Bits)
		if errors.Is(err, wavout.ErrOtherKind) {
			return nil, fmt.Errorf("%s: choose a name that ends in one of: %s", path, text.List(Formats()))
		} else if err != nil {
			return nil, err
		}
		file.Tag(map[string]string{"INAM": o.Title, "IART": o.Artist, "IPRD": o.Album})
		return file, nil
	}
	if f.rates != nil && !slices.Contains(f.rates, o.Rate) {
		return nil, fmt.Errorf("%s: that format has no rate of %d Hz; choose 48000", path, o.Rate)
	}
	w := &coded{dither: f.code == sndfile.FLAC && o.Bits == 16}
	if w.dither {
		f.code = sndfile.FLAC16
	} else if f.code == sndfile.FLAC && o.Bits != 24 {
		return nil, fmt.Errorf("%s: FLAC has no samples of %d bits; choose 16 or 24", path, o.Bits)
	}
	var err error
	w.file, err = safefile.Create(path)
	if err != nil {
		return nil, err
	}
	var to io.WriteSeeker = w.file
	if f.code == sndfile.MP3 {
		to, err = afterID3(w.file, o)
	}
	if err == nil {
		w.sound, err = sndfile.Create(to, sndfile.Info{Format: f.code, Rate: o.Rate, Channels: 2})
	}
	if err != nil {
		w.file.Discard()
		return nil, w.file.Explain(err)
	}
	if f.quality > 0 {
		w.sound.SetCompression(f.quality)
	}
	if f.code != sndfile.MP3 {
		w.sound.Tag(o.Title, o.Artist, o.Album)
	}
	return w, nil
}

// coded is a writer that encodes through libsndfile.
type coded struct {
	file   *safefile.File
	sound  *sndfile.Sound // nil once it is closed
	frames []float32
	dither bool
	noise  wavout.Dither
}

func (w *coded) Write(left, right []float32) error {
	w.frames = w.frames[:0]
	for t := range left {
		w.frames = append(w.frames, left[t], right[t])
	}
	for i := 0; w.dither && i < len(w.frames); i++ {
		w.frames[i] = float32(w.noise.Sample(w.frames[i])) / (1 << 15)
	}
	return w.file.Explain(w.sound.Write(w.frames))
}

func (w *coded) Close() error {
	err := w.sound.Close()
	w.sound = nil
	if err != nil {
		return w.file.Explain(err)
	}
	return w.file.Commit()
}

func (w *coded) Discard() {
	if w.sound != nil {
		_, w.sound = w.sound.Close(), nil
	}
	w.file.Discard()
}
