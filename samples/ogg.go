package samples

import (
	"bytes"
	"errors"
	"io"
	"math"
)

// The layout of an Ogg page, from RFC 3533, section 6.
const (
	oggMark                 = "OggS\x00"
	oggFlagsAt, oggLastFlag = 5, 4
	oggPositionAt           = 6  // of the last frame that the page completes, or -1
	oggHeader               = 27 // its last byte counts the segments, whose sizes follow
	largestOggPage          = oggHeader + 255 + 255*255
)

var errOggCut = errors.New("the Ogg stream is cut short; copy or download it again")

// oggPage splits the page at the start of some data, if all of it is there.
func oggPage(data []byte) (body, rest []byte, whole bool) {
	if len(data) < oggHeader || len(data) < oggHeader+int(data[oggHeader-1]) {
		return nil, nil, false
	}
	start := oggHeader + int(data[oggHeader-1])
	size := 0
	for _, segment := range data[oggHeader:start] {
		size += int(segment)
	}
	if start+size > len(data) {
		return nil, nil, false
	}
	return data[start : start+size], data[start+size:], true
}

// checkOgg looks at both ends of a stream, since libsndfile plays what is left of one that is cut
// short, and does not say what else one holds. It returns the size without what follows the last
// page, and the most frames that that page may hold.
func checkOgg(stream *io.SectionReader) (size, lastFrames int64, err error) {
	const identity = 512 // bytes; the first page of Vorbis or Opus is shorter
	start := chunk{body: stream}.head(identity)
	if !bytes.HasPrefix(start, []byte("OggS")) {
		return 0, 0, errors.New("it is not an Ogg stream")
	}
	tail := make([]byte, min(stream.Size(), 3*largestOggPage))
	if _, err := stream.ReadAt(tail, stream.Size()-int64(len(tail))); err != nil {
		return 0, 0, errOggCut
	}
	last := bytes.LastIndex(tail, []byte(oggMark))
	if last < 0 {
		return 0, 0, errOggCut
	}
	// Tags or padding may follow a page that says it is the last.
	_, after, whole := oggPage(tail[last:])
	size = stream.Size() - int64(len(after))
	if !whole || len(after) > 0 && tail[last+oggFlagsAt]&oggLastFlag == 0 {
		return 0, 0, errOggCut
	}
	header, _, _ := oggPage(start)
	if !bytes.HasPrefix(header, []byte("\x01vorbis")) && !bytes.HasPrefix(header, []byte("OpusHead")) {
		return 0, 0, errors.New("the Ogg stream holds neither Vorbis nor Opus; convert it to WAV or FLAC")
	}
	position := func(page int) int64 { return int64(little.Uint64(tail[page+oggPositionAt:])) }
	for page := last; ; {
		page = bytes.LastIndex(tail[:page], []byte(oggMark))
		if page < 0 {
			return size, math.MaxInt64, nil
		} else if position(page) >= 0 && position(page) < position(last) {
			return size, position(last) - position(page), nil
		}
	}
}
