package state

import (
	"errors"
	"fmt"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/files/safefile"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/internal/host/setup"
)

// Request says how a run starts.
type Request struct {
	Settings *prefs.Settings
	// Player has this run's flags and the settings file's layer.
	Player setup.Player
	// Usual makes the setup that plays when no piano is remembered, or when OtherPiano says that this run has chosen one.
	Usual      func(setup.Player) (setup.Setup, error)
	OtherPiano bool
	// Fresh leaves out the player's own settings too.
	Fresh  bool
	Notify func(string)
}

// Keeper writes what one run changes. It is for one goroutine.
type Keeper struct {
	seen seen
	// last is the setup as this run found it or last wrote it.
	last setup.Record
	// borrowed says that the piano is this run's alone, until the player changes it.
	borrowed bool
	// fresh says that the first change replaces the whole file.
	fresh bool
}

// Resume returns the setup and the history with which a run starts. The keeper is nil if nothing can be remembered.
func Resume(r Request) (first setup.Setup, history setup.History, keeper *Keeper, err error) {
	keeper = &Keeper{seen: seen{Preset: r.Settings.Preset, Set: r.Settings.Set}, fresh: r.Fresh}
	d, err := read()
	if errors.Is(err, errNewer) {
		r.Notify(fmt.Sprintf("%s is from a newer Aliquot; it is left alone, and nothing of this run is remembered", File()))
		first, err = r.Usual(r.Player)
		return first, history, nil, err
	} else if err != nil {
		r.Notify(setAside(err))
		d = document{}
	}
	d.yield(keeper.seen)
	history = setup.History{Undo: opened(d.Undo), Redo: opened(d.Redo), Comparison: d.comparison()}
	remembered := d.Setup.Preset != ""
	var lost error
	if remembered && !r.OtherPiano && !r.Fresh {
		first, lost = d.Setup.Open(r.Player, r.Notify)
		if lost == nil {
			keeper.last = first.Record()
			return first, history, keeper, nil
		}
	}
	if !r.Fresh {
		r.Player.Own = d.Setup.Own
	}
	first, err = r.Usual(r.Player)
	if err != nil {
		return first, history, nil, err
	}
	keeper.last = first.Record()
	keeper.borrowed = r.OtherPiano
	if remembered {
		history.Undo = append(history.Undo, setup.Step{Words: "start with " + first.Piano.Name, Setup: d.Setup.Keep(), Comparison: history.Comparison})
		history.Redo = nil
	}
	if lost != nil {
		keeper.last = d.Setup // So the next write stores the piano that plays in its place.
		r.Notify(fmt.Sprintf("%s, which you played last, cannot be opened (%v); %s plays", d.Setup.Preset, lost, first.Piano.Name))
	}
	if r.Fresh {
		history.Comparison = setup.Comparison{}
	}
	return first, history, keeper, nil
}

// Write stores what has changed since the last call. What another program has stored meanwhile stays, unless this one has changed that too.
func (k *Keeper) Write(now *setup.Setup, history setup.History) error {
	record := now.Record()
	return safefile.Locked(File(), func() error {
		d, err := read()
		if errors.Is(err, errNewer) {
			return err
		} else if err != nil || k.fresh {
			d = document{}
		}
		d.yield(k.seen)
		playing := d.Setup
		changed := !record.SamePiano(k.last)
		borrowed := k.borrowed && !changed
		if changed || playing.Preset == "" && !borrowed {
			playing = record
		}
		playing.Own = merged(d.Setup.Own, k.last.Own, record.Own)
		if borrowed { // The steps of this run would lead to the flags' piano.
			d = document{position: positionOf(playing, d.comparison())}
		} else {
			d = document{position: positionOf(playing, history.Comparison), Undo: stored(history.Undo), Redo: stored(history.Redo)}
		}
		d.Seen = k.seen
		if err := d.write(); err != nil {
			return err
		}
		k.last = record
		k.borrowed = borrowed
		k.fresh = false
		return nil
	})
}

// merged makes in a list of settings the changes that lead from one other list to a second.
func merged(settings, before, after []string) []string {
	for _, setting := range before {
		if !setup.Has(after, setup.NameOf(setting)) {
			settings = setup.Without(settings, setup.NameOf(setting))
		}
	}
	for _, setting := range after {
		if !slices.Contains(before, setting) {
			settings = setup.With(settings, setting)
		}
	}
	slices.Sort(settings)
	return settings
}
