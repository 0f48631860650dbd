// Package setup holds all that a player has chosen, as one plain value. It builds and plays nothing.
package setup

import (
	"maps"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/configs"
)

// Setup is the piano and the player's own settings. No method changes it or anything that it refers to, so an
// assignment is a safe copy, which can be kept and applied again later.
type Setup struct {
	// Preset is the piano as it was chosen or last saved.
	Preset configs.Preset
	// Piano is what plays: Preset with the player's settings and the edits that are not yet saved.
	Piano  configs.Preset
	Player Player
}

// Player holds the settings that last from one preset to the next.
type Player struct {
	// Settings are NAME=VALUE, and every preset that is chosen gets them.
	Settings []string
	// KeepVoice keeps the voice, with its library or plug-in, until a preset brings a library or plug-in of its own.
	KeepVoice bool
	// Pedal is the range of the player's sustain pedal.
	Pedal PedalRange
	// Controllers gives the parameter that a controller moves, by its number.
	Controllers map[string]string
}

// New starts from a preset that has the player's settings already.
func New(preset *configs.Preset, player Player) Setup {
	return Setup{Preset: *preset, Piano: *preset, Player: player}
}

// Edit returns the setup with some NAME=VALUE settings made. Each one ends the player's own setting of that name.
func (s Setup) Edit(settings ...string) (Setup, error) {
	hadSource := hasSource(&s.Piano)
	if slices.ContainsFunc(settings, sets("plugin.preset")) { // A saved state would hide the plug-in's preset.
		s.Piano.Plugin.State = ""
		s.Piano.Plugin.Controls = nil
	}
	for _, setting := range settings {
		if err := s.Piano.Apply(setting); err != nil {
			return Setup{}, err
		}
		name, _, _ := strings.Cut(setting, "=")
		s.Player.Settings = slices.DeleteFunc(slices.Clone(s.Player.Settings), sets(name))
	}
	if hadSource && !CanPlay(&s.Piano, s.Piano.Voice) && !slices.ContainsFunc(settings, sets("voice")) {
		s.Piano.Voice = ModelledVoice(&s.Preset)
		s.Player.KeepVoice = false
	}
	return s, nil
}

// Choose returns the setup with another preset, and none of the old one's edits.
func (s Setup) Choose(preset *configs.Preset) (Setup, error) {
	piano := *preset
	if piano.Samples.Path != "" || piano.Plugin.URI != "" {
		s.Player.KeepVoice = false
	}
	if s.Player.KeepVoice {
		piano.Voice = s.Piano.Voice
		piano.Samples = s.Piano.Samples
		piano.Plugin = s.Piano.Plugin
	}
	for _, setting := range s.Player.Settings {
		if err := piano.Apply(setting); err != nil {
			return Setup{}, err
		}
	}
	s.Preset = *preset
	s.Piano = piano
	return s, nil
}

// Bind returns the setup with a parameter given to one controller only. An empty name frees the controller.
func (s Setup) Bind(number, name string) Setup {
	s.Player.Controllers = Rebind(s.Player.Controllers, number, name)
	return s
}

// Rebind does what Bind does, to a copy of a table of controllers.
func Rebind(controllers map[string]string, number, name string) map[string]string {
	next := map[string]string{}
	maps.Copy(next, controllers)
	delete(next, number)
	if name != "" {
		maps.DeleteFunc(next, func(_, old string) bool { return old == name })
		next[number] = name
	}
	return next
}

// sets returns a test for the settings of one parameter.
func sets(name string) func(setting string) bool {
	return func(setting string) bool { return strings.HasPrefix(setting, name+"=") }
}
