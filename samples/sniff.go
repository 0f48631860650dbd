package samples

import (
	"bytes"
	"errors"
	"io"
	"unicode/utf8"
)

// soundEndings are those of the files that a folder is searched for.
var soundEndings = []string{".wav", ".flac", ".ogg", ".oga", ".opus", ".aif", ".aiff", ".aifc", ".mp3"}

// readAnyKind chooses a reader by the file's content, whatever its name says.
func (f *File) readAnyKind(whole *io.SectionReader) error {
	var head [12]byte
	start := afterTags(whole)
	count, _ := whole.ReadAt(head[:], start)
	switch first, form := string(head[:4]), string(head[8:]); {
	case whole.Size() == 0:
		return errors.New("it is empty")
	case start == 0 && form == "WAVE" && (first == "RIFF" || first == "RF64"):
		return f.readWAV(whole)
	case first == "fLaC":
		return f.readFLAC(whole, start)
	case first == "OggS":
		return f.readOgg(rest(whole, start))
	case first == "FORM" && (form == "AIFF" || form == "AIFC"):
		return f.readCompressed(rest(whole, start), "AIFF", 0)
	case isMPEG(head[0], head[1]):
		return f.readCompressed(rest(whole, start), "MP3", 0)
	case start > 0:
		return errors.New("no MP3 or FLAC sound follows its ID3 tag")
	case utf8.Valid(head[:count]) && !bytes.ContainsFunc(head[:count], func(r rune) bool { return r < '\t' }) && first != "RIFF":
		return textError(head[:count])
	}
	return errors.New("it is not a WAV, FLAC, Ogg, AIFF or MP3 file")
}

// rest is a section of the same file, from an offset within a section to its end.
func rest(section *io.SectionReader, from int64) *io.SectionReader {
	file, offset, size := section.Outer()
	return io.NewSectionReader(file, offset+from, size-from)
}

// isMPEG knows the start of a frame of layer II or III. Layer I's is also the mark of UTF-16 text.
func isMPEG(first, second byte) bool {
	layer := second >> 1 & 3
	return first == 0xFF && second&0xE0 == 0xE0 && (layer == 1 || layer == 2)
}

// afterTags is where a file goes on after any ID3v2 tags, and the zeros with which some writers pad them.
func afterTags(whole *io.SectionReader) (offset int64) {
	const header, footerFlag, mostTags, mostPadding = 10, 0x10, 8, 1 << 16
	for range mostTags {
		var head [header]byte
		if _, err := whole.ReadAt(head[:], offset); err != nil || string(head[:3]) != "ID3" {
			break
		}
		offset += header + int64(head[6])<<21 + int64(head[7])<<14 + int64(head[8])<<7 + int64(head[9])
		if head[5]&footerFlag != 0 {
			offset += header
		}
		padding := make([]byte, mostPadding)
		count, _ := whole.ReadAt(padding, offset)
		offset += int64(count - len(bytes.TrimLeft(padding[:count], "\x00")))
	}
	return offset
}

// textError names the kind of text that a file starts with.
func textError(head []byte) error {
	if bytes.HasPrefix(head, []byte("version ")) {
		return errors.New("it is text and not sound; perhaps a Git LFS pointer was saved in its place")
	}
	if bytes.HasPrefix(head, []byte("<")) {
		return errors.New("it is text and not sound; perhaps a web page was saved in its place")
	}
	return errors.New("it is text and not sound; choose a recording, such as a WAV, FLAC or MP3 file")
}
