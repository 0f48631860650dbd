package daw

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/setup"
)

// A state is a preset file. Its comments hold the preset's name, each knob as the host last set it, and which settings are the player's.
const nameComment, hostComment = "name: ", "host: "

// state is what the DAW saves, with whatever of it could not be played here. That is saved again until another preset is chosen.
type state struct {
	base *configs.Preset
	name string // It names the preset that the fields below belong to.

	unread string            // It holds the whole of a state that could not be read.
	files  map[string]string // It holds the paths of missing files, by parameter.
	// voice could not be built, and fallback plays.
	voice, fallback string
}

func comment(source, label string) string {
	for line := range strings.Lines(source) {
		if rest, ok := strings.CutPrefix(line, "# "+label); ok {
			return strings.TrimSpace(rest)
		}
	}
	return ""
}

// read gives the default preset for a state that is empty or cannot be read.
func (s *state) read(source string, notify func(string)) (p *configs.Preset, err error) {
	if source != "" {
		var missed map[string]error
		p, s.base, missed, err = configs.Parse(source)
		if err == nil {
			name := comment(source, nameComment)
			if name != "" {
				p.Name = name
			}
			s.name = p.Name
			s.noteMissed(source, missed, notify)
			return p, nil
		}
		s.unread = source
		notify(fmt.Sprintf("the saved piano cannot be read (%v); it is kept, and the default plays", err))
	}
	s.base, err = configs.LoadBuiltIn(configs.Default)
	if err != nil {
		return nil, err
	}
	usual := *s.base
	s.name = usual.Name
	return &usual, nil
}

func (s *state) noteMissed(source string, missed map[string]error, notify func(string)) {
	s.files = map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(missed)) {
		notify(fmt.Sprintf("%v; playing without it", missed[name]))
		section, key, _ := strings.Cut(name, ".")
		if section == "tuning" || section == "room" {
			document, _ := text.ParseTOML(source)
			values, _ := document[section].(map[string]any)
			s.files[name], _ = values[key].(string)
		}
	}
}

// replaceVoice puts a modelled voice in the place of one that could not be built.
func (s *state) replaceVoice(p *configs.Preset) {
	s.voice = p.Voice
	s.fallback = setup.ModelledVoice(p)
	p.Voice = s.fallback
}

// forget is for a preset that has been chosen afresh.
func (s *state) forget(name string) { *s = state{base: s.base, name: name} }

func (s *state) write(p configs.Preset, host values, own []string) (string, error) {
	if p.Name != s.name {
		s.forget(p.Name)
	}
	if s.unread != "" {
		return s.unread, nil
	}
	if p.Voice == s.fallback {
		p.Voice = s.voice
	} else {
		s.fallback = ""
	}
	for name, path := range map[string]*string{"tuning.scala": &p.Piano.Tuning.Scala, "tuning.kbm": &p.Piano.Tuning.KBM, "room.file": &p.Engine.Room.File} {
		if *path == "" {
			*path = s.files[name]
		}
	}
	if p.Name != s.base.Name && slices.Contains(configs.BuiltIn(), p.Name) {
		base, err := configs.LoadBuiltIn(p.Name)
		if err != nil {
			return "", err
		}
		s.base = base
	}
	return p.Source(s.base, nameComment+p.Name+"\n"+hostComment+host.String()+"\n"+playerLine(own))
}
