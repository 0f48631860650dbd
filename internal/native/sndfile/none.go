//go:build !cgo

package sndfile

import (
	"fmt"
	"io"
)

var errBuild = fmt.Errorf("%w, which only a build with cgo can load", ErrMissing)

// Load always fails in this build.
func Load() error { return errBuild }

// Sound cannot be made in this build.
type Sound struct{ Info }

// Open always fails in this build, so the methods below are never called.
func Open(io.ReadSeeker) (*Sound, error) { return nil, errBuild }

// Create always fails too.
func Create(io.WriteSeeker, Info) (*Sound, error) { return nil, errBuild }

func (*Sound) SeekFrame(int64) error       { return errBuild }
func (*Sound) Read([]float32) (int, error) { return 0, errBuild }
func (*Sound) Write([]float32) error       { return errBuild }
func (*Sound) Close() error                { return errBuild }
func (*Sound) SetCompression(float64)      {}
func (*Sound) Tag(_, _, _ string)          {}
