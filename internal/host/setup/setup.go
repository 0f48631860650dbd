// Package setup holds all that a player has chosen, as one plain value. It builds and plays nothing.
package setup

import (
	"maps"
	"slices"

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

	// covered holds the remembered edits that this run's flags hide.
	covered []string
}

// Player holds the settings that last from one preset to the next.
type Player struct {
	// Every preset gets these three lists of NAME=VALUE, and a later one wins. Settings are those of the settings file,
	// Own is what the player has set of the parameters that are theirs, and Flags are for this run.
	Settings, Own, Flags []string
	// Voice holds the settings by which flags or the settings file have chosen the voice.
	Voice []string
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

// Edit returns the setup with some NAME=VALUE settings made. Each one ends any flag of that name,
// and one of a parameter that is the player's holds over later presets.
func (s Setup) Edit(settings ...string) (Setup, error) {
	hadSource := hasSource(&s.Piano)
	if Has(settings, "plugin.preset") { // A saved state would hide the plug-in's preset.
		s.Piano.Plugin.State = ""
		s.Piano.Plugin.Controls = nil
	}
	for _, setting := range settings {
		if err := s.Piano.Apply(setting); err != nil {
			return Setup{}, err
		}
		name := NameOf(setting)
		s.Player.Flags = Without(s.Player.Flags, name)
		s.covered = Without(s.covered, name)
		if IsPlayers(name) {
			value, _ := s.Piano.Get(name)
			s.Player.Own = With(s.Player.Own, name+"="+value)
			slices.Sort(s.Player.Own)
		}
	}
	if hadSource && !CanPlay(&s.Piano, s.Piano.Voice) && !Has(settings, "voice") {
		s.Piano.Voice = ModelledVoice(&s.Preset)
		s.Player.KeepVoice = false
	}
	return s, nil
}

// Choose returns the setup with another preset, and none of the old one's edits.
func (s Setup) Choose(preset *configs.Preset) (Setup, error) {
	piano := *preset
	if namesSource(preset) {
		s.Player.KeepVoice = false
	}
	if s.Player.KeepVoice {
		piano.Voice = s.Piano.Voice
		piano.Samples = s.Piano.Samples
		piano.Plugin = s.Piano.Plugin
	}
	if err := applyAll(&piano, s.Player.layers()); err != nil {
		return Setup{}, err
	}
	s.covered = nil
	s.Preset = *preset
	s.Piano = piano
	return s, nil
}

// Renamed returns the setup after its preset has got another name and file.
func (s Setup) Renamed(name, file string) Setup {
	s.Preset.Name, s.Piano.Name = name, name
	s.Preset.File, s.Piano.File = file, file
	return s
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
