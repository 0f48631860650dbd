// Package sndfile reads and writes Ogg Vorbis, Opus, AIFF and MP3 through libsndfile, which it
// loads when it is first needed. Nothing here is for the callback.
package sndfile

import "errors"

// ErrMissing is wrapped by the error of Load, Open and Create when there is no libsndfile.
var ErrMissing = errors.New("it needs libsndfile")

// Format is a container and an encoding, as libsndfile numbers them.
type Format int

// The formats that have names here. Open takes any that libsndfile knows.
const (
	Vorbis   Format = 0x200060
	Opus     Format = 0x200064
	MP3      Format = 0x230082
	AIFF     Format = 0x020003 // of 24 bits
	FLAC     Format = 0x170003 // of 24 bits
	FLAC16   Format = 0x170002
	ADPCMWAV Format = 0x010012 // IMA's
)

// MPEG reports whether the sound is MPEG audio, of any layer and in any container.
func (f Format) MPEG() bool {
	const encoding, layer1, layer3 = 0xFFFF, 0x80, 0x82
	return f&encoding >= layer1 && f&encoding <= layer3
}

// Info describes a sound.
type Info struct {
	Format         Format
	Rate, Channels int
	// Frames is only an estimate for MPEG audio.
	Frames int64
	// LoopEnd is the frame after the file's first loop, or 0 for none.
	LoopStart, LoopEnd int64
}
