// Package state keeps the setup and its history from one run to the next, in a file that is Aliquot's to write.
// Nothing here is for the callback.
package state

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/files/safefile"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/setup"
)

const (
	// format is the version of the file that this release writes. It reads all earlier ones.
	format      = 1
	largestFile = 16 << 20
)

var errNewer = errors.New("it is from a newer Aliquot")

// File is where the state is kept.
func File() string { return filepath.Join(folders.Settings(), "state.json") }

// document is the file's contents.
type document struct {
	Format int `json:"format"`
	position
	// Seen is what the settings file said, so that a later edit to that can be told.
	Seen seen   `json:"seen"`
	Undo []step `json:"undo,omitempty"`
	Redo []step `json:"redo,omitempty"`
}

type seen struct {
	Preset string   `json:"preset,omitempty"`
	Set    []string `json:"set,omitempty"`
}

// position is the setup that plays, and the other one of A/B.
type position struct {
	Setup setup.Record  `json:"setup"`
	OnB   bool          `json:"on_b,omitempty"`
	Other *setup.Record `json:"other,omitempty"`
}

type step struct {
	Words string `json:"words"`
	position
}

func positionOf(playing setup.Record, c setup.Comparison) position {
	p := position{Setup: playing, OnB: c.OnB}
	if c.Other != nil {
		p.Other = new(c.Other.Record())
	}
	return p
}

func (p position) comparison() setup.Comparison {
	c := setup.Comparison{OnB: p.OnB}
	if p.Other != nil {
		c.Other = p.Other.Keep()
	}
	return c
}

// stored lists the steps that another run can take. That cannot undo what was done to a file, so they end at a change of a preset's.
func stored(steps []setup.Step) (list []step) {
	for _, s := range steps {
		if s.Effect == nil {
			list = append(list, step{s.Words, positionOf(s.Setup.Record(), s.Comparison)})
		} else if s.Effect.OnPreset {
			list = nil
		}
	}
	return list
}

func opened(list []step) (steps []setup.Step) {
	for _, s := range list {
		steps = append(steps, setup.Step{Words: s.Words, Setup: s.Setup.Keep(), Comparison: s.comparison()})
	}
	return steps
}

// read gives an empty document if there is no file.
func read() (document, error) {
	source, err := text.Read(File(), largestFile)
	if errors.Is(err, fs.ErrNotExist) {
		return document{}, nil
	} else if err != nil {
		return document{}, err
	}
	var d document
	err = json.Unmarshal([]byte(source), &d)
	if d.Format > format {
		return document{}, errNewer
	}
	if err != nil || d.Format < 1 {
		return document{}, errors.New("it is damaged")
	}
	return d, checkOwn(d.Setup.Own)
}

func checkOwn(settings []string) error {
	preset, err := configs.LoadBuiltIn("plain")
	for i := 0; err == nil && i < len(settings); i++ {
		err = preset.Apply(settings[i])
	}
	if err != nil {
		return err
	}
	return preset.Validate()
}

// setAside moves a file that cannot be used out of the way, and says what has become of it.
func setAside(cause error) string {
	aside := File() + ".damaged"
	if err := os.Rename(File(), aside); err != nil {
		return fmt.Sprintf("%s cannot be used (%v); starting afresh", File(), cause)
	}
	return fmt.Sprintf("%s cannot be used (%v); it is set aside as %s, and Aliquot starts afresh", File(), cause, filepath.Base(aside))
}

func (d document) write() error {
	d.Format = format
	data, err := json.Marshal(d)
	if err != nil {
		return err
	}
	if len(data) <= largestFile {
		return safefile.Write(File(), data)
	}
	if len(d.Undo)+len(d.Redo) == 0 {
		return fmt.Errorf("the edits are larger than the limit of %d MB; save them as a preset", largestFile>>20)
	}
	d.Undo = d.Undo[(len(d.Undo)+1)/2:]
	d.Redo = nil
	return d.write()
}

// yield lets what has been written into the settings file since the last run win over what is remembered.
func (d *document) yield(now seen) {
	if now.Preset != "" && now.Preset != d.Seen.Preset && d.Setup.Preset != "" {
		d.Undo = append(d.Undo, step{"start with " + now.Preset, d.position})
		d.Redo = nil
		d.Setup = setup.Record{Own: d.Setup.Own}
	}
	for _, setting := range now.Set {
		if !slices.Contains(d.Seen.Set, setting) {
			d.Setup.Own = setup.Without(d.Setup.Own, setup.NameOf(setting))
			d.Setup.Edits = setup.Without(d.Setup.Edits, setup.NameOf(setting))
		}
	}
	d.Seen = now
}
