// Package presetdir is the player's folder of presets: which file has which name, and which program number.
// Nothing here is for the callback.
package presetdir

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/aliquot-piano/aliquot/internal/files/folders"
)

// Ending ends the name of a preset's file.
const Ending = ".toml"

// File is one of the player's presets.
type File struct{ Name, Path string }

// Dir is the folder.
func Dir() string { return filepath.Dir(folders.Preset("")) }

// List gives the presets in the order of their files' names.
func List() (files []File) {
	entries, _ := os.ReadDir(Dir())
	for _, entry := range entries {
		if stem, ok := strings.CutSuffix(entry.Name(), Ending); ok {
			files = append(files, File{NameOf(stem), filepath.Join(Dir(), entry.Name())})
		}
	}
	return files
}

// Find gives the preset of a name, whether its accents are composed or not. A file's own spelling finds it too.
func Find(name string) (File, bool) {
	files := List()
	index := slices.IndexFunc(files, func(f File) bool { return f.Name == name })
	if index < 0 {
		index = slices.IndexFunc(files, func(f File) bool {
			return norm.NFC.String(f.Name) == norm.NFC.String(name) || filepath.Base(f.Path) == name+Ending
		})
	}
	if index < 0 {
		return File{}, false
	}
	return files[index], true
}

// Clash gives the preset whose file a name would take on a system that overlooks letter case.
func Clash(name string) (File, bool) {
	if file, ok := Find(name); ok {
		return file, true
	}
	for _, file := range List() {
		if Folded(file.Name) == Folded(name) {
			return file, true
		}
	}
	return File{}, false
}

// Folded is the same for all names that Windows or macOS would take for one.
func Folded(name string) string { return norm.NFC.String(cases.Fold().String(norm.NFD.String(name))) }

// Path is where a new preset of a name goes.
func Path(name string) string { return folders.Preset(Stem(name)) }

var (
	// device matches the names that Windows keeps for itself, with any ending.
	device = regexp.MustCompile(`(?i)^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)`)
	// awkward matches what some system forbids in a file's name, and a percent sign that would read as an escape.
	awkward = regexp.MustCompile(`[<>:"/\\|?*]|%[0-9A-Fa-f]{2}`)
	escaped = regexp.MustCompile(`%[0-9A-F]{2}`)
)

// Stem spells a name so that, with an ending, it is a file's name on Linux, Windows and macOS. "AC/DC" is "AC%2FDC".
func Stem(name string) string {
	escapeFirst := func(s string) string { return fmt.Sprintf("%%%02X%s", s[0], s[1:]) }
	stem := awkward.ReplaceAllStringFunc(name, escapeFirst)
	if device.MatchString(stem) {
		return escapeFirst(stem)
	}
	return stem
}

// NameOf undoes Stem. A file that Stem would not have named so keeps its name as it is.
func NameOf(stem string) string {
	name := escaped.ReplaceAllStringFunc(stem, func(escape string) string {
		letter, _ := url.PathUnescape(escape)
		return letter
	})
	if Stem(name) != stem {
		return stem
	}
	return name
}
