// Package prefs reads and writes the player's settings.toml. Nothing here is for the callback.
package prefs

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/files/safefile"
	"github.com/aliquot-piano/aliquot/internal/files/text"
)

// format is the version of the settings file that this release writes. It reads all earlier ones.
const format = 1

const largestFile = 1 << 20

// Settings belong to a player and their equipment, and hold for live play with any preset.
type Settings struct {
	Format int `toml:"format"`
	// Preset, Audio, MIDI, Buffer and Exclusive stand in for the flags of those names.
	Preset    string `toml:"preset,omitempty"`
	Audio     string `toml:"audio,omitempty"`
	MIDI      string `toml:"midi,omitempty"`
	Buffer    int    `toml:"buffer,omitempty"`
	Exclusive bool   `toml:"exclusive,omitempty"`
	// PedalUp and PedalDown are what the player's own pedal sends at its ends.
	PedalUp   int `toml:"pedal_up"`
	PedalDown int `toml:"pedal_down"`
	// TakesMB is the space that kept playing may fill; 0 keeps none.
	TakesMB int `toml:"takes_mb"`
	// Libraries are folders from which the panel may choose a sample library.
	Libraries []string `toml:"libraries,omitempty"`
	// Set holds NAME=VALUE settings that are applied to every preset.
	Set []string `toml:"set,omitempty"`
	// Learn gives the parameter that a controller moves, by its number.
	Learn map[string]string `toml:"learn,omitempty"`
}

var settingsKeys = []string{"format", "preset", "audio", "midi", "buffer", "exclusive", "pedal_up", "pedal_down", "takes_mb", "libraries", "set", "learn"}

// File is where the settings are kept.
func File() string { return filepath.Join(folders.Settings(), "settings.toml") }

// Load reads the user's settings. With no file they are the defaults.
func Load() (*Settings, error) {
	s, mistakes, err := LoadUsable()
	if err == nil && len(mistakes) > 0 {
		return nil, mistakes[0]
	}
	return s, err
}

// LoadUsable is Load, but it leaves out and lists each entry of set and learn that cannot be used.
func LoadUsable() (s *Settings, mistakes []error, err error) {
	s, source, err := load()
	if err != nil {
		return nil, nil, err
	}
	mistaken := func(key string, err error) bool {
		if err != nil {
			mistakes = append(mistakes, fmt.Errorf("%s: line %d: %w", File(), text.LineOf(source, key), err))
		}
		return err != nil
	}
	for _, number := range slices.Sorted(maps.Keys(s.Learn)) {
		if mistaken("learn."+number, Learnable(number, s.Learn[number])) {
			delete(s.Learn, number)
		}
	}
	preset, err := configs.Load("plain")
	if err != nil {
		return nil, nil, err
	}
	s.Set = slices.DeleteFunc(s.Set, func(setting string) bool { return mistaken("set", preset.Apply(setting)) })
	return s, mistakes, nil
}

// load reads the file as it is, with any mistakes in set and learn.
func load() (s *Settings, source string, err error) {
	s = &Settings{Format: format, PedalDown: 127, TakesMB: 100}
	source, err = text.Read(File(), largestFile)
	if err == nil {
		err = s.read(source)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, "", fmt.Errorf("%s: %w", File(), err)
	}
	return s, source, nil
}

func (s *Settings) read(source string) error {
	document, err := text.ParseTOML(source)
	if err != nil {
		return err
	}
	found, _ := document["format"].(int64)
	if found > format {
		return fmt.Errorf("it has format %d, and this release reads format %d; a newer Aliquot may read it", found, format)
	}
	for _, key := range slices.Sorted(maps.Keys(document)) {
		if !slices.Contains(settingsKeys, key) {
			return fmt.Errorf("line %d: there is no setting %q; did you mean %q? There are: %s",
				text.LineOf(source, key), key, text.Nearest(key, settingsKeys), text.List(settingsKeys))
		}
	}
	if wrong, ok := errors.AsType[*toml.DecodeError](toml.Unmarshal([]byte(source), s)); ok {
		line, _ := wrong.Position()
		return fmt.Errorf("line %d: the value is of the wrong kind: a number takes no quotes, text needs them, and set and libraries are lists in square brackets", line)
	}
	if key, err := s.check(); err != nil {
		return fmt.Errorf("line %d: %w", text.LineOf(source, key), err)
	}
	return nil
}

func (s *Settings) check() (key string, err error) {
	if min(s.PedalUp, s.PedalDown) < 0 || max(s.PedalUp, s.PedalDown) > 127 || s.PedalUp == s.PedalDown {
		return "pedal_up", errors.New("pedal_up and pedal_down must differ, and lie from 0 to 127")
	}
	if s.TakesMB < 0 {
		return "takes_mb", errors.New("takes_mb must be 0 or more")
	}
	return "", nil
}

// Learnable returns an error unless a controller, by its number, can move a parameter.
func Learnable(number, name string) error {
	if n, err := strconv.Atoi(number); err != nil || n < 1 || n > 119 || slices.Contains([]int{32, 64, 66, 67, 88}, n) {
		return fmt.Errorf("controller %q cannot be learned; choose from 1 to 119, but not 32, 64, 66, 67 or 88", number)
	}
	param, err := configs.Describe(name)
	if err == nil && !slices.Contains([]string{"number", "integer", "switch", "choice"}, param.Kind) {
		return fmt.Errorf("%s is not a number or a choice, so a controller cannot move it", name)
	}
	return err
}

// Keep puts a parameter into Set.
func (s *Settings) Keep(name, value string) {
	s.Set = append(slices.DeleteFunc(s.Set, func(old string) bool { return strings.HasPrefix(old, name+"=") }), name+"="+value)
}

// Save writes the settings file, with the comments that it had.
func (s *Settings) Save() error {
	s.Format = format
	if _, err := s.check(); err != nil {
		return err
	}
	data, err := toml.Marshal(s)
	if err = errors.Join(err, os.MkdirAll(folders.Settings(), 0o755)); err != nil {
		return err
	}
	replaced, _ := text.Read(File(), largestFile) // With no file there are no comments.
	return safefile.Write(File(), []byte(withComments(string(data), replaced)))
}
