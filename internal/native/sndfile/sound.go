//go:build cgo

package sndfile

/*
#cgo linux LDFLAGS: -ldl
#include "abi.h"
#include <stdlib.h>
*/
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/cgo"
	"strings"
	"sync"
	"unsafe"

	"github.com/aliquot-piano/aliquot/internal/native/cstderr"
)

// These are SFM_READ, SFM_WRITE, SFC_GET_INSTRUMENT and SF_LOOP_NONE.
const (
	modeRead, modeWrite = 0x10, 0x20
	getInstrument       = 0x10D0
	noLoop              = 800
)

// Load loads libsndfile, from where ALIQUOT_SNDFILE says if it is set.
func Load() error { return load() }

var load = sync.OnceValue(func() error {
	names := []string{"libsndfile.so.1"}
	advice := "install it (Debian: libsndfile1)"
	switch runtime.GOOS {
	case "darwin":
		names = []string{"libsndfile.1.dylib", "/opt/homebrew/lib/libsndfile.1.dylib", "/usr/local/lib/libsndfile.1.dylib"}
		advice = "run 'brew install libsndfile'"
	case "windows":
		names = []string{"sndfile.dll", "libsndfile-1.dll"}
		advice = "unpack Aliquot's whole zip, so that sndfile.dll is beside aliquot.exe"
	}
	given := os.Getenv("ALIQUOT_SNDFILE")
	if given != "" {
		names = []string{given}
		advice = fmt.Sprintf("ALIQUOT_SNDFILE is %q; correct or unset it", given)
	}
	for _, name := range names {
		c := C.CString(name)
		found := C.snd_load(c) != 0
		C.free(unsafe.Pointer(c))
		if found {
			return nil
		}
	}
	return fmt.Errorf("%w, which was not found; %s", ErrMissing, advice)
})

// Sound is an open sound, for one goroutine at a time.
type Sound struct {
	Info
	file   unsafe.Pointer
	stream *stream
	handle cgo.Handle
}

// Open reads the header of a sound that fills a stream.
func Open(from io.ReadSeeker) (*Sound, error) {
	defer cstderr.Hide()() // it may turn out to be MPEG
	s, err := open(&stream{Seeker: from, reader: from}, modeRead, Info{})
	if err != nil {
		return nil, err
	}
	var instrument C.snd_instrument
	if C.snd_command(s.file, getInstrument, unsafe.Pointer(&instrument), C.sizeof_snd_instrument) != 0 && instrument.loop_count > 0 && instrument.loops[0].mode != noLoop {
		s.LoopStart, s.LoopEnd = int64(instrument.loops[0].start), int64(instrument.loops[0].end)
	}
	return s, nil
}

// Create starts a sound of a format, a rate and a number of channels.
func Create(to io.WriteSeeker, info Info) (*Sound, error) {
	return open(&stream{Seeker: to, writer: to}, modeWrite, info)
}

// opening is held by one alone to learn why it fails, since libsndfile keeps that in a global.
var opening sync.RWMutex

func open(through *stream, mode C.int, wanted Info) (*Sound, error) {
	if err := Load(); err != nil {
		return nil, err
	}
	s := &Sound{stream: through, handle: cgo.NewHandle(through)}
	try := func(lock sync.Locker) error {
		lock.Lock()
		defer lock.Unlock()
		if _, err := through.Seek(0, io.SeekStart); err != nil {
			return err
		}
		info := C.snd_info{rate: C.int(wanted.Rate), channels: C.int(wanted.Channels), format: C.int(wanted.Format)}
		s.file = C.snd_open(C.uintptr_t(s.handle), mode, &info)
		if s.file == nil {
			return s.fault()
		}
		s.Info = Info{Format: Format(info.format), Rate: int(info.rate), Channels: int(info.channels), Frames: int64(info.frames)}
		return nil
	}
	err := try(opening.RLocker())
	if err != nil {
		err = try(&opening)
	}
	if err != nil {
		s.handle.Delete()
		return nil, err
	}
	return s, nil
}

// fault returns the reason why the last call failed.
func (s *Sound) fault() error {
	return cmp.Or(s.stream.err, errors.New(strings.TrimRight(C.GoString(C.snd_error(s.file)), ". \n")))
}

// hideDecoderOutput hides what mpg123 prints about every flaw in a file.
func (s *Sound) hideDecoderOutput() (restore func()) {
	if s.Format.MPEG() {
		return cstderr.Hide()
	}
	return func() {}
}

// SeekFrame sets where the next Read starts.
func (s *Sound) SeekFrame(frame int64) error {
	defer s.hideDecoderOutput()()
	if int64(C.snd_seek(s.file, C.int64_t(frame))) != frame {
		return s.fault()
	}
	return nil
}

// Read fills a slice with at least one frame of interleaved channels, and counts the frames. They
// fall short where the sound ends, or can be decoded no further.
func (s *Sound) Read(to []float32) (frames int, err error) {
	defer s.hideDecoderOutput()()
	return max(int(C.snd_read(s.file, (*C.float)(&to[0]), C.int64_t(len(to)/s.Channels))), 0), s.stream.err
}

// SetCompression comes before the first Write. 0 is the best quality, and 1 the smallest file.
func (s *Sound) SetCompression(level float64) {
	const setCompression = 0x1301 // SFC_SET_COMPRESSION_LEVEL
	C.snd_command(s.file, setCompression, unsafe.Pointer(&level), C.sizeof_double)
}

// Tag comes before the first Write too. An empty text is left out. An MP3's tags hold only Latin-1, in their oldest form.
func (s *Sound) Tag(title, artist, album string) {
	for kind, words := range map[C.int]string{1: title, 4: artist, 7: album} { // SF_STR_TITLE and its kin
		if words == "" {
			continue
		}
		c := C.CString(words)
		C.snd_set_text(s.file, kind, c)
		C.free(unsafe.Pointer(c))
	}
}

// Write adds frames of interleaved channels.
func (s *Sound) Write(from []float32) error {
	const step = 4096 // frames; the Vorbis encoder keeps what it is given on the stack
	for len(from) >= s.Channels {
		frames := min(len(from)/s.Channels, step)
		if int(C.snd_write(s.file, (*C.float)(&from[0]), C.int64_t(frames))) != frames {
			return s.fault()
		}
		from = from[frames*s.Channels:]
	}
	return s.stream.err
}

// Close frees the sound, and finishes one that is being written. It leaves the stream open.
func (s *Sound) Close() error {
	defer s.handle.Delete()
	if C.snd_close(s.file) != 0 {
		return cmp.Or(s.stream.err, errors.New("the sound could not be finished"))
	}
	return s.stream.err
}
