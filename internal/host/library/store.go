package library

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/files/presetdir"
	"github.com/aliquot-piano/aliquot/internal/files/safefile"
	"github.com/aliquot-piano/aliquot/internal/files/text"
)

// LargestFile is the limit on a preset's file, in bytes.
const LargestFile = 4 << 20

// changing makes the changes to the folder take turns.
var changing sync.Mutex

// Trash is the folder of the presets that have been deleted or replaced. Only the player empties it.
func Trash() string { return filepath.Join(folders.Settings(), "trash") }

// Save writes a preset whole, under a name that CheckName accepts. A preset of that name is replaced, and copied to the trash.
func Save(name string, preset *configs.Preset) error {
	source, err := wholeSource(preset, "")
	if err != nil {
		return err
	}
	return Write(name, []byte(source))
}

func wholeSource(preset *configs.Preset, comment string) (string, error) {
	plain, err := configs.LoadBuiltIn("plain")
	if err != nil {
		return "", err
	}
	return preset.Source(plain, comment)
}

// Write is Save for the text of a file that Aliquot has written itself. It does not check that text.
func Write(name string, data []byte) error {
	changing.Lock()
	defer changing.Unlock()
	return write(name, data)
}

func write(name string, data []byte) error {
	name, err := CheckName(name)
	if err != nil {
		return err
	}
	if err := reserveProgram(name); err != nil {
		return err
	}
	if Exists(name) {
		if err := copyToTrash(Path(name)); err != nil {
			return err
		}
	}
	return safefile.Write(Path(name), data)
}

// reserveProgram stores every preset's number before the folder changes, and finds one for a new name.
func reserveProgram(name string) error {
	programs := presetdir.ReadPrograms()
	programs.Add(name, highestOwnProgram())
	return programs.Write()
}

// placeInTrash makes a new folder in the trash, named for the time, and gives a file's path in it.
func placeInTrash(path string) (string, error) {
	if err := os.MkdirAll(Trash(), 0o755); err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp(Trash(), time.Now().Format("2006-01-02-150405-"))
	return filepath.Join(dir, filepath.Base(path)), err
}

func copyToTrash(path string) error {
	data, err := text.ReadBytes(path, LargestFile)
	if errors.Is(err, fs.ErrNotExist) { // A link has lost its file.
		return nil
	} else if err != nil {
		return fmt.Errorf("cannot keep a copy of %s: %w", path, err)
	}
	trashed, err := placeInTrash(path)
	if err != nil {
		return err
	}
	return safefile.Write(trashed, data)
}

// Delete moves one of the player's presets to the trash. Restore brings it back with its program number, unless its name has been taken.
func Delete(name string) (restore func() error, err error) {
	changing.Lock()
	defer changing.Unlock()
	file, err := findOwn(name)
	if err != nil {
		return nil, err
	}
	heirs := heirsOf(file)
	if len(heirs) > 0 {
		return nil, fmt.Errorf("%s builds on %s; save that one again first, so that it stands alone", heirs[0].Name, file.Name)
	}
	if err := presetdir.ReadPrograms().Write(); err != nil {
		return nil, err
	}
	trashed, err := placeInTrash(file.Path)
	if err != nil {
		return nil, err
	}
	if err := move(file.Path, trashed); err != nil {
		return nil, fmt.Errorf("cannot delete %s: %w", file.Name, err)
	}
	return func() error { return bringBack(file, trashed) }, nil
}

func bringBack(file presetdir.File, trashed string) error {
	changing.Lock()
	defer changing.Unlock()
	if _, err := os.Lstat(file.Path); err == nil {
		return fmt.Errorf("%w; the deleted one is %s", ErrExists, trashed)
	}
	if err := reserveProgram(file.Name); err != nil {
		return err
	}
	if err := move(trashed, file.Path); err != nil {
		return fmt.Errorf("cannot bring %s back from the trash: %w", file.Name, err)
	}
	_ = os.Remove(filepath.Dir(trashed))
	return nil
}

// move renames a file, or copies and removes it where the folders are on different disks.
func move(from, to string) error {
	if os.Rename(from, to) == nil {
		return nil
	}
	data, err := text.ReadBytes(from, LargestFile)
	if err != nil {
		return err
	}
	if err := safefile.Write(to, data); err != nil {
		return err
	}
	return text.Cause(os.Remove(from))
}
