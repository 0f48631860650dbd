package panel

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/library"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/internal/native/lilv"
)

var (
	// ownFolders, in the settings folder, hold the only files that the panel may choose.
	ownFolders = map[string]string{"samples.path": "samples", "tuning.scala": "scales", "tuning.kbm": "scales", "room.file": "rooms"}
	endings    = map[string][]string{"samples.path": {".sfz", ".sf2", ".sf3"}, "tuning.scala": {".scl"}, "tuning.kbm": {".kbm"}, "room.file": {".wav", ".flac", ".aif", ".aiff", ".ogg"}}
)

type param struct {
	configs.Param
	Value string `json:"value"`
	// PresetValue is what the parameter goes back to when it is set to null.
	PresetValue string `json:"preset_value"`
	// Held says that the player's own value holds over every preset.
	Held bool `json:"held"`
	// Inactive says why the parameter has no effect now, if it has none.
	Inactive string `json:"inactive"`
}

// params gives every parameter with its value; those of each key, for the key that is asked for.
func (p *Panel) params(r *http.Request) (list []param, err error) {
	now := p.session.Piano.Setup()
	preset := &now.Piano
	usual := now.Usual()
	for _, described := range p.session.Piano.Params() {
		item := param{Param: described}
		item.Name = strings.Replace(item.Name, "*", cmp.Or(r.URL.Query().Get("key"), "C4"), 1)
		item.Value, err = preset.Get(item.Name)
		if err != nil {
			return nil, err
		}
		item.PresetValue, _ = usual.Get(item.Name)
		item.Held = now.Holds(item.Name)
		item.Inactive = inactive(described, preset)
		switch {
		case strings.HasPrefix(item.Name, configs.ControlPrefix):
			item.PresetValue = cmp.Or(item.PresetValue, item.Default)
			item.Value = cmp.Or(item.Value, item.Default)
		case item.Name == "plugin.state":
			continue
		case item.Name == "plugin.uri":
			plugins, _ := lilv.Plugins()
			item.Kind, item.Choices = "choice", []string{""}
			for _, plugin := range plugins {
				if plugin.Instrument {
					item.Choices = append(item.Choices, plugin.Name)
				}
			}
		case item.Kind == "file":
			item.Choices = append([]string{""}, ownFiles(item.Name)...)
		case item.Name == "voice":
			item.Kind, item.Choices = "choice", p.session.Piano.Voices()
		}
		list = append(list, item)
	}
	return list, nil
}

// allowed are the folders from which the panel may choose a parameter's file: one in the settings folder, and the player's libraries.
func allowed(name string) []string {
	dirs := []string{filepath.Join(folders.Settings(), ownFolders[name])}
	if name != "samples.path" {
		return dirs
	}
	settings, _, err := prefs.LoadUsable()
	if err == nil {
		for _, dir := range settings.Libraries {
			dirs = append(dirs, folders.From(folders.Settings(), dir))
		}
	}
	return dirs
}

func ownFiles(name string) (paths []string) {
	for _, dir := range allowed(name) {
		paths = append(paths, filesIn(dir, name)...)
	}
	return paths
}

func filesIn(dir, name string) (paths []string) {
	const deepest, most = 3, 200
	_ = fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || len(paths) >= most || entry.IsDir() && strings.Count(path, "/") >= deepest {
			return fs.SkipDir
		}
		if slices.Contains(endings[name], strings.ToLower(filepath.Ext(path))) {
			paths = append(paths, filepath.Join(dir, path))
		}
		return nil
	})
	return paths
}

func (p *Panel) set(values map[string]json.RawMessage) error {
	var settings, unset []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		value := string(values[name])
		_ = json.Unmarshal(values[name], &value) // a string loses its quotes
		described, err := configs.Describe(name)
		if err != nil {
			return err
		}
		if strings.Contains(name, "=") {
			return fmt.Errorf("there is no parameter %q", name)
		}
		if string(values[name]) == "null" {
			unset = append(unset, name)
			continue
		}
		if described.Kind == "number" || described.Kind == "integer" {
			value = plainNumber(value, described.Unit)
		}
		if described.Kind == "file" && value != "" {
			dirs := allowed(name)
			value = folders.From(dirs[0], value)
			if !slices.Contains(ownFiles(name), value) {
				return fmt.Errorf("%s: the panel can choose only the files in %s", name, text.List(dirs))
			}
		}
		if name == "plugin.state" && value != "" { // a state can name any file
			return errors.New("plugin.state is the plug-in's to write; the panel can only clear it")
		}
		settings = append(settings, name+"="+value)
	}
	return p.session.Piano.SetAndUnset(settings, unset)
}

var typedNumber = regexp.MustCompile(`^([-+]?\d*[.,]?\d+)[\s\x{a0}]*(.*)$`)

// plainNumber reads a number as people type it: with its unit, a decimal comma or a true minus sign. Any other text stays as it is.
func plainNumber(typed, unit string) string {
	parts := typedNumber.FindStringSubmatch(strings.Replace(strings.TrimSpace(typed), "−", "-", 1))
	if parts == nil || parts[2] != "" && !strings.EqualFold(strings.TrimSuffix(parts[2], "s"), strings.TrimSuffix(unit, "s")) || parts[2] != "" && unit == "" {
		return typed
	}
	return strings.Replace(parts[1], ",", ".", 1)
}

type presetRequest struct {
	Name      string `json:"name"`
	Overwrite bool   `json:"overwrite"`
}

func (p *Panel) load(r presetRequest) error {
	if !slices.Contains(configs.Names(), r.Name) {
		return fmt.Errorf("there is no preset %q; choose from: %s", r.Name, text.List(configs.Names()))
	}
	return p.session.Piano.Load(r.Name)
}

// check is for a name that is to be saved under.
func (r presetRequest) check() error {
	name, err := library.CheckName(r.Name)
	if err != nil {
		return err
	}
	if library.Exists(name) && !r.Overwrite {
		return library.ErrExists
	}
	return nil
}

func (p *Panel) save(r presetRequest) error {
	if err := r.check(); err != nil {
		return err
	}
	return p.session.Piano.Save(r.Name)
}
