package samples

import (
	"encoding/binary"
	"io"
	"iter"
)

// mostChunks limits the chunks that are looked at in one list.
const mostChunks = 1024

// chunk is one part of a RIFF file, as far as the file really has it.
type chunk struct {
	id      string
	body    *io.SectionReader
	claimed int64 // its size by its header
	offset  int64 // of its body within the list
}

// chunks walks a list from an offset on.
func chunks(list *io.SectionReader, offset int64) iter.Seq[chunk] {
	return func(yield func(chunk) bool) {
		var header [8]byte
		for range mostChunks {
			if _, err := list.ReadAt(header[:], offset); err != nil {
				return
			}
			size := int64(binary.LittleEndian.Uint32(header[4:]))
			offset += 8
			if !yield(chunk{string(header[:4]), io.NewSectionReader(list, offset, min(size, list.Size()-offset)), size, offset}) {
				return
			}
			offset += size
			if size%2 == 1 { // some writers leave the padding out
				if _, err := list.ReadAt(header[:1], offset); err == nil && header[0] == 0 {
					offset++
				}
			}
		}
	}
}

// head is the start of the chunk, up to a size.
func (c chunk) head(size int64) []byte {
	data := make([]byte, min(size, c.body.Size()))
	count, _ := c.body.ReadAt(data, 0)
	return data[:count]
}
