package samples

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/go-audio/wav"
)

const (
	wavPCM        = 1
	wavFloat      = 3
	wavExtensible = 0xFFFE
	// loudest limits a float sample, 36 dB over full scale, so that a damaged file stays harmless.
	loudest = 64
)

var little = binary.LittleEndian

// errPackedWAV marks an encoding such as ADPCM, which is left to libsndfile.
var errPackedWAV = errors.New("it is compressed WAV")

// pcm is samples that lie side by side in a file, in a WAV or a SoundFont.
type pcm struct {
	offset int64
	width  int // bytes in a sample
	float  bool
}

// readWAV finds the chunks itself, since streaming needs their places, and since go-audio/wav
// believes any size that it is told.
func (f *File) readWAV(whole *io.SectionReader) error {
	var layout pcm
	size := int64(-1)
	for c := range chunks(whole, 12) {
		switch c.id {
		case "fmt ":
			if err := f.readFormat(c.head(40), &layout); errors.Is(err, errPackedWAV) {
				return f.readCompressed(whole, "compressed WAV", 0)
			} else if err != nil {
				return err
			}
		case "data":
			layout.offset, size = c.offset, c.body.Size()
			if c.claimed == 0 { // its recorder never finished
				size = whole.Size() - c.offset
			}
		case "smpl":
			data := c.head(60)
			if len(data) == 60 && little.Uint32(data[28:]) > 0 {
				f.LoopStart, f.LoopEnd = int64(little.Uint32(data[44:])), int64(little.Uint32(data[48:]))+1
			}
		}
	}
	if layout.width == 0 || size < 0 {
		return errors.New("the WAV file has no format or no sound")
	}
	f.Frames = size / int64(layout.width*f.Channels)
	f.format = layout
	return nil
}

func (f *File) readFormat(data []byte, layout *pcm) error {
	if len(data) < 16 {
		return errors.New("the WAV file's format is cut short")
	}
	d := wav.NewDecoder(bytes.NewReader(append([]byte("RIFF\x1c\x00\x00\x00WAVEfmt \x10\x00\x00\x00"), data[:16]...)))
	d.ReadInfo()
	kind := d.WavAudioFormat
	if kind == wavExtensible && len(data) >= 26 { // the real kind leads its GUID
		kind = little.Uint16(data[24:])
	}
	f.Rate, f.Channels = int(d.SampleRate), int(d.NumChans)
	layout.width, layout.float = (int(d.BitDepth)+7)/8, kind == wavFloat
	switch {
	case f.Channels < 1 || f.Channels > mostChannels:
		return fmt.Errorf("it has %d channels, and 1 to %d are read", f.Channels, mostChannels)
	case kind == wavPCM && layout.width >= 1 && layout.width <= 4, layout.float && (layout.width == 4 || layout.width == 8):
		return nil
	case kind != wavPCM && kind != wavFloat:
		return errPackedWAV
	}
	return fmt.Errorf("it is WAV of kind %d with %d bits; convert it to PCM or floating point, for example with sox", kind, d.BitDepth)
}

func (p pcm) decoder(f *File, from *source) decoder {
	const step = 4096
	stride := p.width * f.Channels
	raw := make([]byte, step*stride)
	return func(frame int64, left, right []float32) error {
		for done := 0; done < len(left); done += step {
			count := min(step, len(left)-done)
			if _, err := from.ReadAt(raw[:count*stride], p.offset+(frame+int64(done))*int64(stride)); err != nil {
				return err
			}
			p.convert(left[done:done+count], raw, stride)
			if f.Channels == 1 {
				copy(right[done:], left[done:done+count])
			} else {
				p.convert(right[done:done+count], raw[p.width:], stride)
			}
		}
		return nil
	}
}

func (p pcm) convert(out []float32, raw []byte, stride int) {
	for i := range out {
		switch b := raw[i*stride:]; {
		case p.width == 2:
			out[i] = float32(int16(little.Uint16(b))) / (1 << 15)
		case p.width == 3:
			out[i] = float32(int32(b[0])|int32(b[1])<<8|int32(int8(b[2]))<<16) / (1 << 23)
		case p.width == 1:
			out[i] = float32(int(b[0])-128) / (1 << 7)
		case !p.float:
			out[i] = float32(int32(little.Uint32(b))) / (1 << 31)
		case p.width == 4:
			out[i] = sane(math.Float32frombits(little.Uint32(b)))
		default:
			out[i] = sane(float32(math.Float64frombits(little.Uint64(b))))
		}
	}
}

func sane(x float32) float32 {
	if x > -loudest && x < loudest {
		return x
	}
	return 0
}
