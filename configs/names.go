package configs

import (
	"cmp"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/files/presetdir"
)

// The first presets have the lowest program numbers, and the player's own follow them. So that those
// keep their numbers, later presets count down from the last, and give way to a player's of the same name.
var (
	firstPresets = presetdir.FirstBuiltIn[:]
	laterPresets = []string{"concert", "salamander", "parlour", "electric", "felt", "pop", "honky-tonk"}
)

// BuiltIn lists the embedded presets, the default first.
func BuiltIn() []string {
	others := slices.DeleteFunc(slices.Concat(firstPresets, laterPresets), func(name string) bool { return name == Default })
	return append([]string{Default}, others...)
}

// ownNames lists the player's presets by their program numbers. Those that have none come last.
func ownNames(programs presetdir.Programs) (names []string) {
	for _, file := range presetdir.List() {
		if !slices.Contains(firstPresets, file.Name) {
			names = append(names, file.Name)
		}
	}
	place := func(name string) int {
		if programs.Of(name) == presetdir.NoProgram {
			return presetdir.LastProgram + 1
		}
		return programs.Of(name)
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(place(a), place(b)) })
	return names
}

// Names lists the built-in presets and the user's, in the order of their program numbers.
func Names() []string {
	names := slices.Concat(firstPresets, ownNames(presetdir.ReadPrograms()))
	for _, name := range slices.Backward(laterPresets) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// Program is the preset that a program change chooses, if any.
func Program(number int) (name string, ok bool) {
	if number < 0 {
		return "", false
	}
	if number < len(firstPresets) {
		return firstPresets[number], true
	}
	programs := presetdir.ReadPrograms()
	for _, name := range ownNames(programs) {
		if programs.Of(name) == number {
			return name, true
		}
	}
	later := presetdir.LastProgram - number
	if later >= 0 && later < len(laterPresets) {
		return laterPresets[later], true
	}
	return "", false
}

// Reserved reports whether a name belongs to a built-in preset, so that the player cannot save one under it.
func Reserved(name string) bool {
	lower := strings.ToLower(name)
	_, own := presetdir.Find(name)
	return slices.Contains(firstPresets, lower) || slices.Contains(laterPresets, lower) && !own
}
