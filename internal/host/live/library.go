package live

import (
	"errors"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/library"
	"github.com/aliquot-piano/aliquot/internal/host/setup"
)

// Save writes the piano that is playing as one of the player's presets, which it then is. The player's own settings stay out of the file.
func (in *Instrument) Save(name string) error {
	in.work.Lock()
	defer in.work.Unlock()
	name, err := library.CheckName(name)
	if err != nil {
		return err
	}
	next := in.setup
	next.Piano = in.snapshot()
	next.Piano.Name = name
	next.Piano.File = library.Path(name)
	saved, err := next.WithoutPlayer(next.Piano)
	if err != nil {
		return err
	}
	next.Preset = saved
	effect, err := saving(name, &saved)
	if err == nil {
		err = effect.Redo()
	}
	if err != nil {
		return err
	}
	in.written = writtenAt(saved.File)
	in.publish(next, in.after(change{words: "save " + name, effect: effect}), in.voice) // The voice sounds like this already.
	in.notices.notify("saved " + saved.File)
	return nil
}

// saving is the effect of a save that has not yet been made.
func saving(name string, preset *configs.Preset) (*setup.Effect, error) {
	effect := &setup.Effect{OnPreset: true, Redo: func() error { return library.Save(name, preset) }}
	if !library.Exists(name) {
		effect.Undo = deleting(name).Redo
		return effect, nil
	}
	replaced, err := text.ReadBytes(library.Path(name), library.LargestFile)
	effect.Undo = func() error { return library.Write(name, replaced) }
	return effect, err
}

// deleting is the effect of a deletion that has not yet been made.
func deleting(name string) *setup.Effect {
	var restore func() error
	return &setup.Effect{
		OnPreset: true,
		Undo:     func() error { return restore() },
		Redo: func() (err error) {
			restore, err = library.Delete(name)
			return err
		},
	}
}

// Rename gives one of the player's presets another name. If it is playing, it plays on with its edits.
func (in *Instrument) Rename(from, to string) error {
	in.work.Lock()
	defer in.work.Unlock()
	to, err := library.CleanName(to)
	if err != nil {
		return err
	}
	oldFile := library.Path(from)
	other, otherIsIt := in.otherOn(oldFile)
	effect := &setup.Effect{
		OnPreset: true,
		Undo:     func() error { return library.Rename(to, from) },
		Redo:     func() error { return library.Rename(from, to) },
	}
	if err := effect.Redo(); err != nil {
		return err
	}
	history := in.after(change{words: "rename " + from, effect: effect})
	if otherIsIt {
		history.Comparison.Other = setup.Keep(other.Renamed(to, library.Path(to)))
	}
	next := in.setup
	if next.Preset.File == oldFile {
		next = next.Renamed(to, library.Path(to))
	}
	in.written = writtenAt(next.Piano.File) // A preset that builds on the renamed one has been rewritten, which is no edit.
	in.publish(next, history, in.voice)
	return nil
}

// otherOn gives the setup of A/B that does not play, if its preset is that of a file.
func (in *Instrument) otherOn(file string) (other setup.Setup, found bool) {
	kept := in.history.Comparison.Other
	if kept == nil || kept.Record().File != file {
		return other, false
	}
	other, err := kept.Open(in.setup.Player, in.notices.notify)
	return other, err == nil
}

// Delete removes one of the player's presets. If it is playing, the default takes its place.
func (in *Instrument) Delete(name string) error {
	in.work.Lock()
	defer in.work.Unlock()
	file := library.Path(name)
	next := in.setup
	if next.Preset.File == file {
		usual, err := configs.LoadBuiltIn(configs.Default)
		if err == nil {
			next, err = next.Choose(usual)
		}
		if err != nil {
			return err
		}
	}
	effect := deleting(name)
	if err := effect.Redo(); err != nil {
		return err
	}
	history := in.after(change{words: "delete " + name, effect: effect})
	other := history.Comparison.Other
	if other != nil && other.Record().File == file {
		history.Comparison.Other = nil
	}
	if err := in.apply(next, history); err != nil {
		return errors.Join(err, effect.Undo())
	}
	return nil
}
