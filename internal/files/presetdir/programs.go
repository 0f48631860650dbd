package presetdir

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/unicode/norm"

	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/files/safefile"
	"github.com/aliquot-piano/aliquot/internal/files/text"
)

// The program numbers. Those under FirstProgram are the first built-in presets'.
const (
	FirstProgram = 5
	LastProgram  = 127
	// NoProgram is the number of a preset that no program change chooses.
	NoProgram = -1
)

// FirstBuiltIn are the presets that have the program numbers from 0. A player's file of such a name is passed over.
var FirstBuiltIn = [FirstProgram]string{"grand", "mellow", "bright", "upright", "plain"}

const (
	programsFormat  = 1
	largestPrograms = 1 << 20
)

// Programs holds program numbers by the names of presets. A preset that has gone leaves its number behind, for when it comes back.
type Programs map[string]int

type programsFile struct {
	Format   int      `toml:"format"`
	Programs Programs `toml:"programs"`
}

func programsPath() string { return filepath.Join(folders.Settings(), "programs.toml") }

func programKey(name string) string { return norm.NFC.String(strings.ToValidUTF8(name, "?")) }

func readStored() (Programs, error) {
	source, err := text.Read(programsPath(), largestPrograms)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var file programsFile
	if err == nil {
		err = text.CheckNesting(source)
	}
	if err == nil {
		err = toml.Unmarshal([]byte(source), &file)
	}
	if err == nil && file.Format > programsFormat {
		err = fmt.Errorf("it has format %d", file.Format)
	}
	if err != nil {
		return nil, err
	}
	return file.Programs, nil
}

// ReadPrograms gives every preset its stored number. One that has none takes the lowest that is free, in the order of List.
func ReadPrograms() Programs {
	stored, _ := readStored() // Write sets a damaged file aside.
	programs := Programs{}
	taken := map[int]bool{}
	for _, name := range slices.Sorted(maps.Keys(stored)) {
		number := stored[name]
		if number == NoProgram || number >= FirstProgram && number <= LastProgram && !taken[number] {
			programs[programKey(name)] = number
			taken[number] = true
		}
	}
	for _, file := range List() {
		_, has := programs[programKey(file.Name)]
		if !has && !slices.Contains(FirstBuiltIn[:], file.Name) {
			programs[programKey(file.Name)] = programs.free(LastProgram)
		}
	}
	return programs
}

func (p Programs) free(highest int) int {
	taken := slices.Collect(maps.Values(p))
	for number := FirstProgram; number <= highest; number++ {
		if !slices.Contains(taken, number) {
			return number
		}
	}
	return NoProgram
}

// Of is the number of a preset.
func (p Programs) Of(name string) int {
	if number, ok := p[programKey(name)]; ok {
		return number
	}
	return NoProgram
}

// Add gives a new preset a number up to highest. When none is free, the presets that have gone give theirs up.
func (p Programs) Add(name string, highest int) {
	if p.Of(name) != NoProgram {
		return
	}
	if p.free(highest) == NoProgram {
		files := List()
		maps.DeleteFunc(p, func(key string, _ int) bool {
			return !slices.ContainsFunc(files, func(f File) bool { return programKey(f.Name) == key })
		})
	}
	p[programKey(name)] = p.free(highest)
}

// Move hands a preset's number to its new name.
func (p Programs) Move(from, to string) {
	number := p.Of(from)
	delete(p, programKey(from))
	p[programKey(to)] = number
}

// Write stores the numbers. A stored file that cannot be read is kept beside the new one.
func (p Programs) Write() error {
	if _, err := readStored(); err != nil {
		if err := os.Rename(programsPath(), programsPath()+".unread"); err != nil {
			return err
		}
	}
	data, err := toml.Marshal(programsFile{programsFormat, p})
	if err != nil {
		return err
	}
	if err := os.MkdirAll(Dir(), 0o755); err != nil {
		return err
	}
	const comment = "# The program change that chooses each of your presets, from 5 to 127. Aliquot writes this file.\n"
	return safefile.Write(programsPath(), append([]byte(comment), data...))
}
