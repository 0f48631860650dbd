package setup

import (
	"fmt"
	"path/filepath"
	"slices"
	"sync"

	"github.com/aliquot-piano/aliquot/configs"
)

// Record is a setup in the few words that outlast the program. It has nothing of the flags or of the settings file.
type Record struct {
	// Preset is empty for the one that a first start plays. File is empty for a built-in.
	Preset string   `json:"preset"`
	File   string   `json:"file,omitempty"`
	Edits  []string `json:"edits,omitempty"`
	Own    []string `json:"own,omitempty"`
}

// Record describes the setup.
func (s Setup) Record() Record {
	r := Record{Preset: s.Preset.Name, File: s.Preset.File, Edits: s.Edits(), Own: s.Player.Own}
	if r.File != "" {
		r.File, _ = filepath.Abs(r.File)
	}
	r.Edits = append(r.Edits, s.covered...)
	return r
}

// SamePiano reports whether two records have the same preset and edits.
func (r Record) SamePiano(other Record) bool {
	return r.Preset == other.Preset && r.File == other.File && slices.Equal(r.Edits, other.Edits)
}

func (r Record) load() (*configs.Preset, error) {
	if r.File == "" {
		return configs.LoadBuiltIn(r.Preset)
	}
	preset, err := configs.Load(r.File)
	if err != nil {
		return nil, err
	}
	preset.Name = r.Preset
	return preset, nil
}

// Open makes the setup again, for a player whose own settings are the record's. An edit that can no longer be made,
// such as a scale whose file has gone, is left out and told.
func (r Record) Open(player Player, notify func(string)) (Setup, error) {
	preset, err := r.load()
	if err != nil {
		return Setup{}, err
	}
	player.Own = r.Own
	player.KeepVoice = player.KeepVoice && !namesSource(preset)
	s, err := Start(preset, player)
	if err != nil {
		return Setup{}, err
	}
	for _, edit := range r.Edits {
		if Has(player.Flags, NameOf(edit)) {
			s.covered = append(s.covered, edit)
		} else if err := s.Piano.Apply(edit); err != nil {
			notify(fmt.Sprintf("%v; playing without it", err))
		}
	}
	return s, s.Piano.Validate()
}

// Kept is a setup that has been put by: whole if it is from this run, and otherwise as a record.
type Kept struct {
	whole  *Setup
	record func() Record
}

// Keep puts a setup by.
func Keep(s Setup) *Kept {
	whole := &s
	return &Kept{whole: whole, record: sync.OnceValue(func() Record { return whole.Record() })}
}

// Keep puts a record by.
func (r Record) Keep() *Kept { return &Kept{record: func() Record { return r }} }

// Record describes what was kept.
func (k *Kept) Record() Record { return k.record() }

// Open gives the setup back. The player is needed only for one from an earlier run.
func (k *Kept) Open(player Player, notify func(string)) (Setup, error) {
	if k.whole != nil {
		return *k.whole, nil
	}
	return k.record().Open(player, notify)
}
