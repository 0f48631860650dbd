package export

import (
	"encoding/binary"
	"io"
	"unicode/utf16"
)

// afterID3 writes the tags as ID3v2.3, which more players read than 2.4, and returns the rest of the file as one of its own.
func afterID3(file io.WriteSeeker, o *Options) (io.WriteSeeker, error) {
	var frames []byte
	for _, tag := range [][2]string{{"TIT2", o.Title}, {"TPE1", o.Artist}, {"TALB", o.Album}} {
		if tag[1] == "" {
			continue
		}
		body := []byte{1, 0xFF, 0xFE} // UTF-16, with the low byte first
		for _, unit := range utf16.Encode([]rune(tag[1])) {
			body = binary.LittleEndian.AppendUint16(body, unit)
		}
		frames = binary.BigEndian.AppendUint32(append(frames, tag[0]...), uint32(len(body)))
		frames = append(append(frames, 0, 0), body...)
	}
	size := len(frames) // in four bytes of seven bits
	written, err := file.Write(append([]byte{'I', 'D', '3', 3, 0, 0, byte(size >> 21 & 127), byte(size >> 14 & 127), byte(size >> 7 & 127), byte(size & 127)}, frames...))
	return tail{file, int64(written)}, err
}

// tail is the part of a file that follows an offset.
type tail struct {
	io.WriteSeeker
	start int64
}

func (t tail) Seek(offset int64, whence int) (int64, error) {
	if whence == io.SeekStart {
		offset += t.start
	}
	at, err := t.WriteSeeker.Seek(offset, whence)
	return at - t.start, err
}
