package library

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/files/presetdir"
	"github.com/aliquot-piano/aliquot/internal/files/safefile"
	"github.com/aliquot-piano/aliquot/internal/files/text"
)

// heir is a preset that names another as its base.
type heir struct {
	presetdir.File
	source string
	base   text.Assignment
}

func heirsOf(parent presetdir.File) (heirs []heir) {
	for _, file := range presetdir.List() {
		source, err := text.Read(file.Path, LargestFile)
		if err != nil || file == parent {
			continue
		}
		base, ok := baseOf(source)
		if !ok {
			continue
		}
		name := strings.TrimSpace(base.Text)
		named, err := findOwn(name)
		if err == nil && named == parent || folders.From(presetdir.Dir(), name) == parent.Path {
			heirs = append(heirs, heir{file, source, base})
		}
	}
	return heirs
}

func baseOf(source string) (text.Assignment, bool) {
	if text.CheckNesting(source) != nil {
		return text.Assignment{}, false
	}
	for _, assignment := range text.Assignments(source) {
		if assignment.Name == "base" {
			return assignment, assignment.IsText
		}
	}
	return text.Assignment{}, false
}

// Rename gives one of the player's presets the name that CleanName makes of another. It keeps its program number, and
// the presets that build on it follow. It replaces no other preset.
func Rename(from, to string) error {
	changing.Lock()
	defer changing.Unlock()
	file, err := findOwn(from)
	if err != nil {
		return err
	}
	to, err = newName(to)
	if err != nil {
		return err
	}
	if other, ok := presetdir.Clash(to); ok && other != file {
		return ErrExists
	}
	heirs := heirsOf(file)
	programs := presetdir.ReadPrograms()
	if err := programs.Write(); err != nil {
		return err
	}
	if err := os.Rename(file.Path, presetdir.Path(to)); err != nil {
		return fmt.Errorf("cannot rename %s: %w", file.Name, text.Cause(err))
	}
	programs.Move(file.Name, to)
	errs := []error{programs.Write()}
	for _, h := range heirs {
		errs = append(errs, safefile.Write(h.Path, []byte(h.base.Replace(h.source, to))))
	}
	return errors.Join(errs...)
}
