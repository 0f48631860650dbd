// Package library keeps the player's presets: it lists, saves, renames, deletes, gives out and takes in their files.
// What it deletes or replaces goes to a trash folder. Nothing here is for the callback.
package library

import (
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/presetdir"
)

// Entry describes a preset.
type Entry struct {
	Name  string `json:"name"`
	Group string `json:"group"`
	// Description is one line. For the player's own preset, it is the comment that heads the file.
	Description string `json:"description"`
	Own         bool   `json:"own"`
	// Program is the program change that chooses it, from 0 to 127, or -1 for none.
	Program int `json:"program"`
}

const (
	grands     = "Grands"
	uprights   = "Uprights"
	electrics  = "Electric"
	waveguides = "String models"
	ownGroup   = "Your own"
)

var builtIn = []Entry{
	{Name: configs.Default, Group: grands, Description: "A concert grand, fitted to recordings of a Steinway. The default."},
	{Name: "salamander", Group: grands, Description: "A grand, fitted to recordings of a Yamaha C5."},
	{Name: "pop", Group: grands, Description: "The Yamaha with hard hammers, to cut through a band."},
	{Name: "parlour", Group: uprights, Description: "An upright, fitted to recordings of a Kawai."},
	{Name: "felt", Group: uprights, Description: "The upright with felt before its hammers, heard from close by."},
	{Name: "honky-tonk", Group: uprights, Description: "The upright with worn hammers and sour unisons."},
	{Name: "electric", Group: electrics, Description: "An electric grand, fitted to recordings of a Yamaha CP80."},
	{Name: "grand", Group: waveguides, Description: "The Steinway, played by simulated hammers and strings."},
	{Name: "mellow", Group: waveguides, Description: "That grand with its hammers needled soft."},
	{Name: "bright", Group: waveguides, Description: "That grand with hard hammers."},
	{Name: "upright", Group: waveguides, Description: "The Kawai, played by simulated hammers and strings."},
	{Name: "plain", Group: waveguides, Description: "A grand from physics alone, with nothing fitted."},
}

// List gives every preset by group: the default first, and the player's own last, by name.
func List() []Entry {
	programs := presetdir.ReadPrograms()
	var own []Entry
	for _, file := range presetdir.List() {
		if _, err := findOwn(file.Name); err == nil {
			own = append(own, Entry{file.Name, ownGroup, firstComment(file.Path), true, programs.Of(file.Name)})
		}
	}
	slices.SortStableFunc(own, func(a, b Entry) int { return strings.Compare(presetdir.Folded(a.Name), presetdir.Folded(b.Name)) })
	var entries []Entry
	numbers := builtInPrograms()
	for _, entry := range builtIn {
		if slices.ContainsFunc(own, func(e Entry) bool { return e.Name == entry.Name }) {
			continue
		}
		entry.Program = presetdir.NoProgram
		if number, ok := numbers[entry.Name]; ok {
			entry.Program = number
		}
		entries = append(entries, entry)
	}
	return append(entries, own...)
}

// highestOwnProgram is the last number under those of the later built-in presets, which count down from the top.
func highestOwnProgram() int {
	return presetdir.LastProgram - (len(builtIn) - presetdir.FirstProgram)
}

// builtInPrograms says which presets have the numbers that are meant for the built-in ones.
func builtInPrograms() map[string]int {
	numbers := map[string]int{}
	for number := range presetdir.LastProgram + 1 {
		if number >= presetdir.FirstProgram && number <= highestOwnProgram() {
			continue
		}
		if name, ok := configs.Program(number); ok {
			numbers[name] = number
		}
	}
	return numbers
}
