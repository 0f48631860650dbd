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
	"github.com/aliquot-piano/aliquot/internal/files/presetdir"
	"github.com/aliquot-piano/aliquot/internal/files/text"
)

const (
	// Default is the name of the default preset.
	Default = "concert"
	// Format is the version of the preset files that this release writes. It reads all earlier ones.
	Format = 3

	// usualBase is what a preset builds on unless it says otherwise. It stays, whatever the default is.
	usualBase   = "grand"
	plainName   = "plain"
	largestFile = 4 << 20
	mostBases   = 8
)

//go:embed presets/*.toml presets/since-*/*.toml
var embedded embed.FS

// LoadBuiltIn reads an embedded preset, even if the player has one of that name.
func LoadBuiltIn(name string) (*Preset, error) {
	if !slices.Contains(BuiltIn(), name) {
		return nil, fmt.Errorf("there is no built-in preset %q; choose from: %s", name, text.List(BuiltIn()))
	}
	return loadRevised(name, Format)
}

// Load reads a preset by name or from a file.
func Load(nameOrFile string) (*Preset, error) {
	p, err := load(nameOrFile, "", 0, Format)
	if err != nil {
		return nil, err
	}
	if err := p.Validate(); err != nil {
		return nil, fmt.Errorf("preset %s: %w", nameOrFile, err)
	}
	return p, nil
}

// isBuiltIn reports whether a name means an embedded preset. The player's preset, or file, of a later one's name was there first.
func isBuiltIn(name, dir string) bool {
	lower := strings.ToLower(name)
	if slices.Contains(firstPresets, name) || !slices.Contains(BuiltIn(), lower) {
		return slices.Contains(firstPresets, name)
	}
	file, err := os.Stat(folders.From(dir, name))
	_, own := presetdir.Find(name)
	return !own && (slices.Contains(firstPresets, lower) || err != nil || file.IsDir())
}

// load reads the preset that a file of some format means by a name.
func load(name, dir string, depth, format int) (*Preset, error) {
	if isBuiltIn(name, dir) {
		return loadRevised(strings.ToLower(name), format)
	}
	return read(name, dir, depth, notBuiltIn)
}

// loadRevised reads a built-in preset as it was when a format was the latest.
func loadRevised(name string, format int) (*Preset, error) {
	p, err := read(name, "", 0, format)
	if err != nil {
		return nil, err
	}
	return p, p.revise(format)
}

// notBuiltIn stands for the revision of a preset that is the player's own.
const notBuiltIn = 0

// read builds a preset from its file and its base. A built-in has the keys that it had when revision was the latest format.
func read(name, dir string, depth, revision int) (*Preset, error) {
	builtIn := revision != notBuiltIn
	if name == plainName {
		return plain(), nil
	}
	if depth > mostBases {
		return nil, fmt.Errorf("presets build on each other in a loop, or more than %d deep", mostBases)
	}
	source, path, err := find(name, dir, builtIn)
	if err != nil {
		return nil, err
	}
	document, err := text.ParseTOML(source)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	base, format, err := header(document)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var p *Preset
	if builtIn {
		p, err = read(base, "", depth+1, revision)
	} else {
		p, err = load(base, filepath.Dir(path), depth+1, format)
	}
	if err != nil {
		if depth == 0 {
			err = fmt.Errorf("%s: line %d: %w", path, text.LineOf(source, "base"), err)
		}
		return nil, err
	}
	before := *p
	if name, err := p.merge(document, filepath.Dir(path)); err != nil {
		return nil, fmt.Errorf("%s: line %d: %w", path, text.LineOf(source, name), err)
	}
	_, chosen := document["voice"]
	if !chosen && p.Plugin.URI != before.Plugin.URI && p.Plugin.URI != "" {
		p.Voice = "lv2"
	} else if !chosen && p.Samples.Path != before.Samples.Path && p.Samples.Path != "" {
		p.Voice = "sample"
	}
	p.Name = presetdir.NameOf(strings.TrimSuffix(filepath.Base(path), presetdir.Ending))
	p.File = ""
	if builtIn {
		return p, p.replaceKeys(revision)
	}
	p.File = path
	return p, nil
}

func find(name, dir string, builtIn bool) (source, path string, err error) {
	if builtIn {
		data, err := embedded.ReadFile("presets/" + name + ".toml")
		return string(data), name, err
	}
	path = folders.From(dir, name)
	if own, ok := presetdir.Find(name); ok {
		path = own.Path
	}
	source, err = text.Read(path, largestFile)
	if errors.Is(err, fs.ErrNotExist) {
		return "", "", fmt.Errorf("there is no preset %q; choose a TOML file or one of: %s", name, text.List(Names()))
	} else if err != nil {
		return "", "", fmt.Errorf("%s: %w", path, err)
	}
	return source, path, nil
}

// header takes the format and the base out of a document. One that gives no format has the first.
func header(document map[string]any) (base string, format int, err error) {
	format = 1
	if value, ok := document["format"]; ok {
		version, _ := strconv.ParseFloat(fmt.Sprint(value), 64)
		if !(version >= 1 && version <= Format) {
			return "", 0, fmt.Errorf("it has format %v, and this release reads format %d; a newer Aliquot may read it", value, Format)
		}
		format = int(version)
	}
	base = usualBase
	if value, ok := document["base"]; ok {
		base = cmp.Or(strings.TrimSpace(fmt.Sprint(value)), usualBase)
	}
	delete(document, "format")
	delete(document, "base")
	return base, format, nil
}

// merge sets all that a table holds. On an error it also returns the name at fault.
func (p *Preset) merge(document map[string]any, dir string) (fault string, err error) {
	err = walk("", document, func(name string, value reflect.Value) error {
		fault = name
		return p.assign(name, value, dir)
	})
	return fault, err
}

// walk visits each value in a table by its dotted name. The regulation comes first, so that the others override it.
func walk(prefix string, values map[string]any, visit func(string, reflect.Value) error) (err error) {
	keys := slices.Sorted(maps.Keys(values))
	place := slices.Index(keys, regulationName)
	if place > 0 {
		keys = slices.Concat(keys[place:place+1], keys[:place], keys[place+1:])
	}
	for _, key := range keys {
		if inner, ok := values[key].(map[string]any); ok {
			err = walk(prefix+key+".", inner, visit)
		} else {
			err = visit(prefix+key, reflect.ValueOf(values[key]))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Parse reads what Source wrote, and also returns its base as LoadBuiltIn gives it today. A parameter that cannot be set, such as a
// scale whose file has gone, is left out: missed has each such error, by the parameter's name.
func Parse(source string) (p, base *Preset, missed map[string]error, err error) {
	if len(source) > largestFile {
		return nil, nil, nil, fmt.Errorf("it is larger than the limit of %d MB", largestFile>>20)
	}
	document, err := text.ParseTOML(source)
	if err != nil {
		return nil, nil, nil, err
	}
	name, format, err := header(document)
	if err != nil {
		return nil, nil, nil, err
	}
	base, err = LoadBuiltIn(name)
	if err != nil {
		return nil, nil, nil, err
	}
	own := *base
	if format < Format {
		earlier, err := loadRevised(name, format)
		if err != nil {
			return nil, nil, nil, err
		}
		own = *earlier
	}
	missed = map[string]error{}
	_ = walk("", document, func(name string, value reflect.Value) error {
		if err := own.assign(name, value, ""); err != nil {
			missed[name] = err
		}
		return nil
	})
	return &own, base, missed, own.Validate()
}
