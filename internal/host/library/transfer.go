package library

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/files/presetdir"
	"github.com/aliquot-piano/aliquot/internal/files/text"
)

// Read gives a preset as a file that needs no other preset of the player's. A file that is so already comes as it is.
func Read(name string) ([]byte, error) {
	file, err := findOwn(name)
	if err != nil && !slices.Contains(configs.BuiltIn(), name) {
		return nil, err
	} else if err != nil {
		return fmt.Appendf(nil, "format = %d\nbase = %q\n", configs.Format, name), nil
	}
	data, err := text.ReadBytes(file.Path, LargestFile)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	source, _ := text.Decode(data)
	base, ok := baseOf(source)
	if !ok || configs.Reserved(base.Text) {
		return data, nil
	}
	preset, err := configs.Load(file.Name)
	if err != nil {
		return nil, err
	}
	source, err = wholeSource(preset, firstComment(file.Path))
	return []byte(source), err
}

// Upload is a preset's file that comes from elsewhere.
type Upload struct {
	Name string
	Data []byte
	// Overwrite lets it replace a preset of that name.
	Overwrite bool
	// Locate gives the file on this computer that a parameter may use for a path, or says why there is none.
	Locate func(param, path string) (string, error)
}

// Import keeps an upload if it loads, and returns its name. It opens no file that Locate has not given.
func Import(upload Upload) (name string, err error) {
	changing.Lock()
	defer changing.Unlock()
	name, err = CheckName(upload.Name)
	if err != nil {
		return "", err
	}
	if len(upload.Data) > LargestFile {
		return "", fmt.Errorf("it is larger than the limit of %d MB", LargestFile>>20)
	}
	source, err := upload.localSource(name)
	if err == nil {
		err = tryLoading(source)
	}
	if err != nil {
		return "", fmt.Errorf("this file cannot be used as a preset: %w", err)
	}
	if Exists(name) && !upload.Overwrite {
		return "", ErrExists
	}
	return name, write(name, []byte(source))
}

// localSource is the upload's text, with the files that it names as Locate finds them.
func (u Upload) localSource(name string) (string, error) {
	source, err := text.Decode(u.Data)
	if err != nil {
		return "", err
	}
	if _, err := text.ParseTOML(source); err != nil {
		return "", err
	}
	assignments := text.Assignments(source)
	if len(assignments) == 0 {
		return "", errors.New("it sets nothing")
	}
	for _, a := range slices.Backward(assignments) { // A replacement moves only what comes after it.
		if a.Name == "format" || a.IsText && a.Text == "" {
			continue
		}
		if a.Name == "base" {
			if err := checkBase(a, name); err != nil {
				return "", err
			}
			continue
		}
		param, err := configs.Describe(a.Name)
		switch {
		case err != nil:
			return "", fmt.Errorf("line %d: %w", text.LineOf(source, a.Name), err)
		case a.Name == "plugin.state":
			return "", fmt.Errorf("it holds a plug-in's state, which can name any file; if you trust it, copy it into %s", presetdir.Dir())
		case param.Kind != "file":
			continue
		case !a.IsText:
			return "", fmt.Errorf("%s takes a file's name, in quotes", a.Name)
		}
		path, err := u.Locate(a.Name, a.Text)
		if err != nil {
			return "", err
		}
		source = a.Replace(source, path)
	}
	return source, nil
}

// checkBase accepts the name of a preset that is here, and that does not lead back to the one that it is the base of.
func checkBase(base text.Assignment, name string) error {
	if !base.IsText {
		return errors.New("base takes a preset's name, in quotes")
	}
	parent := strings.TrimSpace(base.Text)
	if _, err := findOwn(parent); err != nil && !configs.Reserved(parent) {
		return fmt.Errorf("it builds on %q, which is not one of your presets; upload that one first", parent)
	}
	var seen []presetdir.File
	for {
		file, err := findOwn(strings.TrimSuffix(parent, presetdir.Ending))
		if err != nil || slices.Contains(seen, file) {
			return nil
		}
		if file.Name == name {
			return fmt.Errorf("it builds on %s, so it needs another name", name)
		}
		seen = append(seen, file)
		source, _ := text.Read(file.Path, LargestFile)
		next, _ := baseOf(source)
		parent = strings.TrimSpace(next.Text)
	}
}

// tryLoading reads a preset's text as it would be read from the folder.
func tryLoading(source string) error {
	if err := os.MkdirAll(folders.Settings(), 0o755); err != nil {
		return err
	}
	dir, err := os.MkdirTemp(folders.Settings(), ".upload-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "upload"+presetdir.Ending)
	if err := os.WriteFile(path, []byte(source), 0o600); err != nil {
		return err
	}
	if _, err := configs.Load(path); err != nil {
		return errors.New(strings.NewReplacer("preset "+path+": ", "", path+": ", "").Replace(err.Error()))
	}
	return nil
}
