// Package safefile writes a file beside its place and renames it there, so that a failure
// leaves what was there before. Nothing here is for the callback.
package safefile

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/aliquot-piano/aliquot/internal/files/text"
)

// File is a temporary file that will be renamed to its final path.
type File struct {
	*os.File
	path, temporary string
}

// Create starts a file. A device, such as the null device, is written directly.
func Create(path string) (*File, error) {
	f := &File{path: path}
	mode := os.FileMode(0o666)
	if real, err := filepath.EvalSymlinks(path); err == nil {
		f.path = real
	}
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		f.File, err = os.OpenFile(path, os.O_WRONLY, 0)
		return f, f.Explain(err)
	}
	if err == nil {
		mode = info.Mode().Perm()
	}
	f.temporary = filepath.Join(filepath.Dir(f.path), fmt.Sprintf(".aliquot-%08x.part", rand.Uint32()))
	f.File, err = os.OpenFile(f.temporary, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	return f, f.Explain(err)
}

// Explain names the file in an error from writing it.
func (f *File) Explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w", f.path, text.Cause(err))
}

// Commit closes the file and puts it in place.
func (f *File) Commit() error {
	defer f.Discard()
	if f.temporary == "" {
		return f.Explain(f.Close())
	}
	err := errors.Join(f.Sync(), f.Close())
	if err == nil {
		err = os.Rename(f.temporary, f.path)
	}
	return f.Explain(err)
}

// Publish puts the file in place and leaves it open at its end, for a recording that must be
// found there after a crash.
func (f *File) Publish() error {
	if f.temporary == "" {
		return nil
	}
	if err := f.Commit(); err != nil {
		return err
	}
	file, err := os.OpenFile(f.path, os.O_WRONLY, 0)
	if err == nil {
		f.File, f.temporary = file, ""
		_, err = file.Seek(0, 2)
	}
	return f.Explain(err)
}

// Discard closes the file, and removes it unless it has been put in place.
func (f *File) Discard() {
	_ = f.Close()
	if f.temporary != "" {
		_ = os.Remove(f.temporary)
	}
}

// Write writes a whole file.
func Write(path string, data []byte) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	if _, err := f.Write(data); err != nil {
		f.Discard()
		return f.Explain(err)
	}
	return f.Commit()
}
