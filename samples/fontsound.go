package samples

import (
	"errors"
	"fmt"
)

// The flags in the kind of a SoundFont's sample. The first is SF3's.
const kindCompressed, kindROM = 0x10, 0x8000

var errPastEnd = errors.New("it reaches past the end of the SoundFont's sound")

// origin is what a sample's loop counts from. An SF3 counts its place in bytes, and its loop from its own first frame.
func (h sfSample) origin() int64 {
	if h.Kind&kindCompressed != 0 {
		return 0
	}
	return int64(h.Start)
}

// sample opens a sample by its index. If that cannot be played, it reports the problem once and returns nil.
func (f *soundFont) sample(index int) *File {
	if file, ok := f.files[index]; ok {
		return file
	}
	if index >= len(f.headers) {
		f.files[index] = nil
		f.Problems = append(f.Problems, fmt.Sprintf("%s: it asks for sample %d, and has only %d", f.path, index+1, len(f.headers)))
		return nil
	}
	file, err := f.open(f.headers[index])
	if err != nil {
		f.Problems = append(f.Problems, fmt.Sprintf("%s: the sample %q: %v", f.path, nameOf(f.headers[index].Name), err))
	} else {
		f.frames += file.Frames
	}
	f.files[index] = file
	return file
}

func (f *soundFont) open(h sfSample) (*File, error) {
	switch {
	case h.Kind&kindROM != 0:
		return nil, errors.New("it is in the ROM of a sound card")
	case h.Start >= h.End || h.Rate < lowestRate || h.Rate > highestRate:
		return nil, errors.New("its header is damaged")
	case h.Kind&kindCompressed != 0:
		return f.openCompressed(h)
	case f.isOgg(int64(h.Start)):
		return nil, errors.New("it is Ogg, and is not marked as compressed; convert the SoundFont again, for example with Polyphone")
	case 2*int64(h.End) > f.sound.body.Size():
		return nil, errPastEnd
	}
	high := pcm{offset: f.sound.offset + 2*int64(h.Start), width: 2}
	file := &File{Path: f.path, Rate: int(h.Rate), Channels: 1, Frames: int64(h.End - h.Start), format: high}
	if f.lowBytes.body != nil {
		file.format = splitPCM{high, f.lowBytes.offset + int64(h.Start)}
	}
	return file, nil
}

func (f *soundFont) isOgg(offset int64) bool {
	var mark [len(oggMark)]byte
	_, err := f.sound.body.ReadAt(mark[:], offset)
	return err == nil && string(mark[:]) == oggMark
}

func (f *soundFont) openCompressed(h sfSample) (*File, error) {
	offset := f.sound.offset + int64(h.Start)
	size := int64(h.End - h.Start)
	if int64(h.End) > f.sound.body.Size() {
		return nil, errPastEnd
	} else if !f.isOgg(int64(h.Start)) {
		return nil, errors.New("it is marked as compressed, and is not Ogg")
	}
	file, err := openCompressedSection(f.path, offset, size)
	if errors.Is(err, errOggCut) && int64(h.End) < f.sound.body.Size() { // its end may be its last byte, and not the one after
		file, err = openCompressedSection(f.path, offset, size+1)
	}
	switch {
	case err != nil:
		return nil, err
	case file.Channels != 1:
		return nil, fmt.Errorf("it has %d channels, and a SoundFont's samples have one", file.Channels)
	case file.Frames > longestSample*int64(file.Rate):
		return nil, fmt.Errorf("it claims to last more than %d minutes", longestSample/60)
	}
	file.Rate = int(h.Rate) // which sets its pitch, whatever the stream says
	return file, nil
}

// splitPCM is mono samples of 24 bits, whose lowest bytes lie apart from the rest.
type splitPCM struct {
	high      pcm
	lowOffset int64
}

func (p splitPCM) decoder(f *File, from *source) decoder {
	decodeHigh := p.high.decoder(f, from)
	low := make([]byte, PageFrames)
	return func(frame int64, left, right []float32) error {
		if err := decodeHigh(frame, left, left); err != nil {
			return err
		}
		for done := 0; done < len(left); done += len(low) {
			part := low[:min(len(low), len(left)-done)]
			if _, err := from.ReadAt(part, p.lowOffset+frame+int64(done)); err != nil {
				return err
			}
			for i, b := range part {
				left[done+i] += float32(b) / (1 << 23)
			}
		}
		copy(right, left)
		return nil
	}
}
