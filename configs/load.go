package configs

import (
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/files/text"
)

const (
	// Default is the name of the default preset.
	Default = "grand"
	// Format is the version of the preset files that this release writes. It reads all earlier ones.
	Format = 1

	plainName   = "plain"
	largestFile = 4 << 20
	mostBases   = 8
)

//go:embed presets/*.toml
var embedded embed.FS

// BuiltIn lists the embedded presets, the default first.
func BuiltIn() []string { return []string{Default, "mellow", "bright", "upright", plainName} }

// Names lists the built-in presets and then the user's.
func Names() []string {
	names := BuiltIn()
	files, _ := os.ReadDir(filepath.Dir(folders.Preset("")))
	for _, file := range files {
		if name, ok := strings.CutSuffix(file.Name(), ".toml"); ok && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// Load reads a preset by name or from a file.
func Load(nameOrFile string) (*Preset, error) {
	p, err := load(nameOrFile, "", 0)
	if err != nil {
		return nil, err
	}
	if err := p.Validate(); err != nil {
		return nil, fmt.Errorf("preset %s: %w", nameOrFile, err)
	}
	return p, nil
}

func load(name, dir string, depth int) (*Preset, error) {
	if i := slices.Index(BuiltIn(), strings.ToLower(name)); i >= 0 && !slices.Contains(Names(), name) {
		name = BuiltIn()[i]
	}
	if name == plainName {
		return plain(), nil
	}
	if depth > mostBases {
		return nil, fmt.Errorf("presets build on each other in a loop, or more than %d deep", mostBases)
	}
	source, path, err := find(name, dir)
	if err != nil {
		return nil, err
	}
	document, err := text.ParseTOML(source)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	base, err := header(document)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	p, err := load(base, filepath.Dir(path), depth+1)
	if err != nil {
		if depth == 0 {
			err = fmt.Errorf("%s: line %d: %w", path, text.LineOf(source, "base"), err)
		}
		return nil, err
	}
	before := *p
	if name, err := p.merge("", document, filepath.Dir(path)); err != nil {
		return nil, fmt.Errorf("%s: line %d: %w", path, text.LineOf(source, name), err)
	}
	if _, chosen := document["voice"]; !chosen && p.Plugin.URI != before.Plugin.URI && p.Plugin.URI != "" {
		p.Voice = "lv2"
	} else if !chosen && p.Samples.Path != before.Samples.Path && p.Samples.Path != "" {
		p.Voice = "sample"
	}
	if p.Name, p.File = strings.TrimSuffix(filepath.Base(path), ".toml"), ""; !slices.Contains(BuiltIn(), path) {
		p.File = path
	}
	return p, nil
}

func find(name, dir string) (source, path string, err error) {
	if data, err := embedded.ReadFile("presets/" + name + ".toml"); err == nil {
		return string(data), name, nil
	}
	if slices.Contains(Names(), name) {
		path = folders.Preset(name)
	} else {
		path = folders.From(dir, name)
	}
	source, err = text.Read(path, largestFile)
	if errors.Is(err, fs.ErrNotExist) {
		return "", "", fmt.Errorf("there is no preset %q; choose a TOML file or one of: %s", name, text.List(Names()))
	} else if err != nil {
		return "", "", fmt.Errorf("%s: %w", path, err)
	}
	return source, path, nil
}

// header takes the format and the base out of a document.
func header(document map[string]any) (base string, err error) {
	if format, given := document["format"]; given {
		if version, _ := strconv.ParseFloat(fmt.Sprint(format), 64); !(version >= 1 && version <= Format) {
			return "", fmt.Errorf("it has format %v, and this release reads format %d; a newer Aliquot may read it", format, Format)
		}
	}
	base = Default
	if value, given := document["base"]; given {
		base = cmp.Or(strings.TrimSpace(fmt.Sprint(value)), Default)
	}
	delete(document, "format")
	delete(document, "base")
	return base, nil
}

// merge sets all that a table holds. On an error it also returns the name at fault.
func (p *Preset) merge(prefix string, values map[string]any, dir string) (string, error) {
	for _, key := range slices.Sorted(maps.Keys(values)) {
		name := prefix + key
		if inner, ok := values[key].(map[string]any); ok {
			if name, err := p.merge(name+".", inner, dir); err != nil {
				return name, err
			}
			continue
		}
		if err := p.assign(name, reflect.ValueOf(values[key]), dir); err != nil {
			return name, err
		}
	}
	return "", nil
}
