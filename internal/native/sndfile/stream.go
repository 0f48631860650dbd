//go:build cgo

package sndfile

// #include <stdint.h>
import "C"

import (
	"cmp"
	"errors"
	"io"
	"runtime/cgo"
	"unsafe"
)

// stream is the bytes of one sound. It has a reader or a writer.
type stream struct {
	io.Seeker
	reader io.Reader
	writer io.Writer
	// err is its first fault, which libsndfile would take for the end.
	err error
}

func streamOf(handle C.uintptr_t) *stream {
	s, _ := cgo.Handle(handle).Value().(*stream)
	return s
}

//export aliquotSoundLength
func aliquotSoundLength(handle C.uintptr_t) C.int64_t {
	at := aliquotSoundSeek(0, io.SeekCurrent, handle)
	defer aliquotSoundSeek(at, io.SeekStart, handle)
	return aliquotSoundSeek(0, io.SeekEnd, handle)
}

//export aliquotSoundSeek
func aliquotSoundSeek(offset C.int64_t, whence C.int, handle C.uintptr_t) C.int64_t {
	at, err := streamOf(handle).Seek(int64(offset), int(whence))
	if err != nil {
		return -1
	}
	return C.int64_t(at)
}

//export aliquotSoundRead
func aliquotSoundRead(to unsafe.Pointer, size C.int64_t, handle C.uintptr_t) C.int64_t {
	s := streamOf(handle)
	if s.reader == nil || size <= 0 {
		return 0
	}
	count, err := io.ReadFull(s.reader, unsafe.Slice((*byte)(to), size))
	if !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		s.err = cmp.Or(s.err, err)
	}
	return C.int64_t(count)
}

//export aliquotSoundWrite
func aliquotSoundWrite(from unsafe.Pointer, size C.int64_t, handle C.uintptr_t) C.int64_t {
	s := streamOf(handle)
	if s.writer == nil || size <= 0 {
		return 0
	}
	count, err := s.writer.Write(unsafe.Slice((*byte)(from), size))
	s.err = cmp.Or(s.err, err)
	return C.int64_t(count)
}
