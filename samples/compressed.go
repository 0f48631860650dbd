package samples

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/native/sndfile"
)

const (
	// decodeFrames is how many frames are asked of libsndfile at a time.
	decodeFrames = 1024
	// nearSeconds ahead are reached by decoding. In Vorbis, libsndfile 1.2 loses count of the frames when it skips less.
	nearSeconds = 2
	// reservoirFrames are decoded before the one that is wanted of an MP3, whose blocks keep bits in earlier ones.
	reservoirFrames = 32 * 1152
	// decoderBytes is about what an open decoder holds. Vorbis's, the largest, was measured at 170 kB.
	decoderBytes = 192 << 10
)

// compressed is a stretch of a file that libsndfile decodes.
type compressed struct {
	offset, size int64
	format       sndfile.Format
	// lastFrames are those of the last Ogg page, in which libsndfile's search lands on the wrong frame.
	lastFrames int64
}

// openCompressedSection describes the Ogg stream that fills size bytes of a file from an offset, as
// each sample of an SF3 SoundFont does. The File streams like any other, and may be a side of a pair;
// its rate, channels and frames are the stream's own. Only headers are read and nothing stays open,
// but that takes about a millisecond, so call it for the samples that a preset uses and not for all.
// The error names no file. It wraps sndfile.ErrMissing if no stream at all can be read.
func openCompressedSection(path string, offset, size int64) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, text.Cause(err)
	}
	defer func() { _ = file.Close() }()
	if offset < 0 || size < 0 {
		return nil, errOggCut
	}
	f := &File{Path: path}
	if err := f.readOgg(io.NewSectionReader(file, offset, size)); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *File) readOgg(stream *io.SectionReader) error {
	size, lastFrames, err := checkOgg(stream)
	if err != nil {
		return err
	}
	file, offset, _ := stream.Outer()
	return f.readCompressed(io.NewSectionReader(file, offset, size), "Ogg", lastFrames)
}

// readCompressed takes a section of the file itself, and what to call its kind.
func (f *File) readCompressed(section *io.SectionReader, kind string, lastFrames int64) error {
	sound, err := sndfile.Open(section)
	if errors.Is(err, sndfile.ErrMissing) {
		return fmt.Errorf("it is %s, so %w", kind, err)
	} else if err != nil {
		return fmt.Errorf("it starts like %s, but is damaged or of a kind that libsndfile does not read (%w)", kind, err)
	}
	defer func() { _ = sound.Close() }()
	f.Rate, f.Channels, f.Frames = sound.Rate, sound.Channels, sound.Frames
	if f.Frames <= 0 || f.Frames > math.MaxInt64/2 {
		return fmt.Errorf("it is %s that has no sound, or does not give its length; encode it again", kind)
	}
	if sound.LoopStart < sound.LoopEnd {
		f.LoopStart, f.LoopEnd = sound.LoopStart, sound.LoopEnd
	}
	_, offset, size := section.Outer()
	f.format = compressed{offset, size, sound.Format, min(lastFrames, f.Frames)}
	return f.checkShape()
}

// decoders counts those of libsndfile that a Reader of the file holds.
func (f *File) decoders() int {
	switch format := f.format.(type) {
	case compressed:
		return 1
	case pair:
		return format[0].decoders() + format[1].decoders()
	}
	return 0
}

type compressedDecoder struct {
	compressed
	file  *File
	from  io.ReaderAt
	sound *sndfile.Sound // nil until the first read, and after a fault
	next  int64          // the frame that it gives next
	mixed []float32      // interleaved
}

func (c compressed) decoder(f *File, from *source) decoder {
	d := &compressedDecoder{compressed: c, file: f, from: from, mixed: make([]float32, decodeFrames*f.Channels)}
	from.closers = append(from.closers, d.close)
	return func(frame int64, left, right []float32) error {
		err := d.read(frame, left, right)
		if err != nil {
			d.close()
		}
		return err
	}
}

func (d *compressedDecoder) close() {
	if d.sound != nil {
		_ = d.sound.Close()
		d.sound = nil
	}
}

func (d *compressedDecoder) rewind() (err error) {
	d.close()
	d.sound, err = sndfile.Open(io.NewSectionReader(d.from, d.offset, d.size))
	if err != nil {
		return err
	}
	d.next = 0
	if d.sound.Channels != d.file.Channels {
		return errors.New("it has changed since it was opened")
	}
	return nil
}

// approach brings the decoder to a frame, or to one before it.
func (d *compressedDecoder) approach(frame int64) error {
	if d.sound == nil {
		if err := d.rewind(); err != nil {
			return err
		}
	}
	target := min(frame, d.file.Frames-d.lastFrames-1)
	if d.format.MPEG() {
		target -= reservoirFrames
	}
	target = max(target, 0)
	if frame >= d.next && target-d.next <= nearSeconds*int64(d.file.Rate) {
		return nil
	}
	d.next = target
	if target == 0 || d.sound.SeekFrame(target) != nil { // some encodings can only be read from their start
		return d.rewind()
	}
	return nil
}

func (d *compressedDecoder) read(frame int64, left, right []float32) error {
	if err := d.approach(frame); err != nil {
		return err
	}
	channels := d.file.Channels
	for len(left) > 0 {
		wanted := int64(len(left))
		if d.next < frame {
			wanted = frame - d.next
		}
		count, err := d.sound.Read(d.mixed[:int(min(wanted, decodeFrames))*channels])
		switch {
		case err != nil:
			return err
		case count == 0 && d.format.MPEG(): // its length was an estimate
			clear(left)
			clear(right)
			return nil
		case count == 0:
			return errors.New("its sound ends before the length that it gives")
		case d.next >= frame:
			for i := range count {
				left[i], right[i] = sane(d.mixed[i*channels]), sane(d.mixed[i*channels+min(1, channels-1)])
			}
			left, right = left[count:], right[count:]
		}
		d.next += int64(count)
	}
	return nil
}
