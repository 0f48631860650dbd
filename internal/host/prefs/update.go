package prefs

import (
	"maps"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/files/safefile"
)

// Update changes what the settings file now holds, so that a player's own edits to it are kept, and another program's too.
func Update(change func(*Settings)) error {
	return safefile.Locked(File(), func() error {
		settings, _, err := load()
		if err != nil {
			return err
		}
		change(settings)
		return settings.Save()
	})
}

// UpdateUndoably is Update for the pedal, set and learn. Undo takes back only what the change has altered.
func UpdateUndoably(change func(*Settings)) (undo func() error, err error) {
	var before, after Settings
	err = Update(func(s *Settings) {
		before = *s
		before.Set = slices.Clone(s.Set)
		before.Learn = maps.Clone(s.Learn)
		change(s)
		after = *s
	})
	return func() error { return Update(func(s *Settings) { s.takeBack(&before, &after) }) }, err
}

func (s *Settings) takeBack(before, after *Settings) {
	if before.PedalUp != after.PedalUp || before.PedalDown != after.PedalDown {
		s.PedalUp, s.PedalDown = before.PedalUp, before.PedalDown
	}
	s.Set = slices.DeleteFunc(s.Set, func(setting string) bool {
		return slices.Contains(after.Set, setting) && !slices.Contains(before.Set, setting)
	})
	for _, setting := range before.Set {
		if !slices.Contains(after.Set, setting) {
			s.Set = append(s.Set, setting)
		}
	}
	learned := map[string]string{}
	maps.Copy(learned, s.Learn)
	for number, name := range after.Learn {
		if before.Learn[number] != name {
			delete(learned, number)
		}
	}
	for number, name := range before.Learn {
		if after.Learn[number] != name {
			learned[number] = name
		}
	}
	s.Learn = learned
}
