package samples

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"sort"
	"sync"

	"github.com/mewkiz/flac/frame"
	"github.com/mewkiz/flac/meta"
)

const mostMetaBlocks = 256

// flacIndex remembers where the blocks that have been decoded lie, so that a later reader can
// start at any of them. Few sample files have a seek table.
type flacIndex struct {
	bits   uint8
	lock   sync.Mutex
	places []flacPlace
}

type flacPlace struct{ frame, offset int64 }

// readFLAC reads the header that starts with the mark "fLaC" at the given offset.
func (f *File) readFLAC(whole *io.SectionReader, offset int64) error {
	notFLAC := errors.New("the FLAC file's header is damaged")
	index := &flacIndex{}
	offset += 4
	for count, last := 0, false; !last; count++ {
		block, err := meta.New(io.NewSectionReader(whole, offset, whole.Size()-offset))
		if block == nil || count > mostMetaBlocks || err != nil && !errors.Is(err, meta.ErrReservedType) {
			return notFLAC
		}
		if block.Type == meta.TypeStreamInfo && block.Parse() == nil {
			info, _ := block.Body.(*meta.StreamInfo)
			f.Rate = int(info.SampleRate)
			f.Channels = int(info.NChannels)
			f.Frames = int64(info.NSamples)
			index.bits = info.BitsPerSample
		}
		offset = offset + 4 + block.Length
		last = block.IsLast
	}
	if index.bits == 0 {
		return notFLAC
	}
	if f.Frames == 0 {
		return errors.New("the FLAC file does not give its length; encode it again")
	}
	index.places, f.format = []flacPlace{{0, offset}}, index
	return nil
}

// before is the last known block that starts at or before a frame.
func (x *flacIndex) before(frame int64) flacPlace {
	x.lock.Lock()
	defer x.lock.Unlock()
	return x.places[sort.Search(len(x.places), func(i int) bool { return x.places[i].frame > frame })-1]
}

func (x *flacIndex) remember(place flacPlace) {
	x.lock.Lock()
	defer x.lock.Unlock()
	if place.frame > x.places[len(x.places)-1].frame {
		x.places = append(x.places, place)
	}
}

type flacDecoder struct {
	*flacIndex
	file        *source
	buffered    *bufio.Reader
	start, next int64 // the frames at which the decoded block starts and ends
	left, right []int32
}

func (x *flacIndex) decoder(_ *File, from *source) decoder {
	d := &flacDecoder{flacIndex: x, file: from, buffered: bufio.NewReaderSize(from, 1<<15), start: -1, next: -1}
	return d.read
}

func (d *flacDecoder) read(at int64, left, right []float32) error {
	scale := 1 / float32(int64(1)<<(d.bits-1))
	for len(left) > 0 {
		place := d.before(at)
		if at < d.start || place.frame > d.next {
			if _, err := d.file.Seek(place.offset, io.SeekStart); err != nil {
				return err
			}
			d.buffered.Reset(d.file)
			d.start, d.next = place.frame, place.frame
		}
		for at >= d.next {
			if err := d.decodeBlock(); err != nil {
				d.start, d.next = -1, -1
				return err
			}
		}
		count := min(len(left), int(d.next-at))
		for i := range count {
			left[i], right[i] = scale*float32(d.left[int(at-d.start)+i]), scale*float32(d.right[int(at-d.start)+i])
		}
		at = at + int64(count)
		left = left[count:]
		right = right[count:]
	}
	return nil
}

func (d *flacDecoder) decodeBlock() (err error) {
	defer func() {
		fault := recover()
		if fault != nil { // the decoder trusts some fields of a block
			err = fmt.Errorf("a block cannot be decoded: %v", fault)
		}
	}()
	block, err := frame.New(d.buffered)
	if err != nil {
		return err
	}
	block.BitsPerSample = d.bits
	if err := block.Parse(); err != nil {
		return err
	}
	d.left, d.right = block.Subframes[0].Samples, block.Subframes[min(1, len(block.Subframes)-1)].Samples
	d.start = d.next
	d.next = d.next + int64(min(len(d.left), len(d.right)))
	offset, err := d.file.Seek(0, io.SeekCurrent)
	if err == nil {
		d.remember(flacPlace{d.next, offset - int64(d.buffered.Buffered())})
	}
	return err
}
