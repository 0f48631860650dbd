package setup

import (
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/configs"
)

// NameOf is the parameter of a NAME=VALUE setting.
func NameOf(setting string) string {
	name, _, _ := strings.Cut(setting, "=")
	return strings.TrimSpace(name)
}

// Has reports whether a list of settings sets a parameter.
func Has(settings []string, name string) bool {
	return slices.ContainsFunc(settings, func(setting string) bool { return NameOf(setting) == name })
}

// Without returns a list of settings less those of a parameter.
func Without(settings []string, name string) (rest []string) {
	for _, setting := range settings {
		if NameOf(setting) != name {
			rest = append(rest, setting)
		}
	}
	return rest
}

// With returns a list of settings in which one has taken the place of any other of its parameter.
func With(settings []string, setting string) []string {
	return append(Without(settings, NameOf(setting)), setting)
}

// IsPlayers reports whether a parameter belongs to the player, and not to the piano.
func IsPlayers(name string) bool {
	param, err := configs.Describe(name)
	return err == nil && param.Owner == configs.OwnedByPlayer
}

// Holds reports whether the player has set a parameter for themselves.
func (s Setup) Holds(name string) bool { return Has(s.Player.Own, name) }

// layers lists what every preset gets. A later setting wins.
func (p Player) layers() []string { return slices.Concat(p.Settings, p.Own, p.Flags) }

// over returns a preset as it plays before any edit.
func (p Player) over(preset configs.Preset) (configs.Preset, error) {
	settings := p.layers()
	if p.KeepVoice {
		settings = slices.Concat(p.Voice, settings)
	}
	err := applyAll(&preset, settings)
	return preset, err
}

func applyAll(preset *configs.Preset, settings []string) error {
	for _, setting := range settings {
		if err := preset.Apply(setting); err != nil {
			return err
		}
	}
	return nil
}

// Start returns the setup in which a player meets a preset.
func Start(preset *configs.Preset, player Player) (Setup, error) {
	piano, err := player.over(*preset)
	return Setup{Preset: *preset, Piano: piano, Player: player}, err
}

// Usual is the piano with nothing set but what the settings file asks for.
func (s Setup) Usual() configs.Preset {
	usual, _ := Player{Settings: s.Player.Settings}.over(s.Preset) // A setting whose file has gone since leaves the preset's value.
	return usual
}

// Unset returns the setup with some parameters as Usual has them. The player's own then follow the presets again.
func (s Setup) Unset(names ...string) (Setup, error) {
	usual := s.Usual()
	for _, name := range names {
		value, err := usual.Get(name)
		if err != nil {
			return Setup{}, err
		}
		s, err = s.Edit(name + "=" + value)
		if err != nil {
			return Setup{}, err
		}
		s.Player.Own = Without(s.Player.Own, name)
	}
	return s, nil
}

// WithoutPlayer returns a piano in which the player's parameters are as the preset has them. That is what a preset file holds.
func (s Setup) WithoutPlayer(piano configs.Preset) (configs.Preset, error) {
	for _, param := range configs.Changed(&s.Preset, &piano) {
		if param.Owner != configs.OwnedByPlayer {
			continue
		}
		value, err := s.Preset.Get(param.Name)
		if err == nil {
			err = piano.Set(param.Name, value)
		}
		if err != nil {
			return piano, err
		}
	}
	return piano, nil
}

// Edits lists the settings that lead from the preset, under the player's layers, to the piano.
func (s Setup) Edits() (edits []string) {
	unedited, _ := s.Player.over(s.Preset)                      // A setting whose file has gone since counts as an edit.
	for _, name := range []string{"regulation", "plugin.uri"} { // Each of these moves other parameters.
		before, _ := unedited.Get(name)
		after, _ := s.Piano.Get(name)
		if before != after && unedited.Set(name, after) == nil {
			edits = append(edits, name+"="+after)
		}
	}
	for _, param := range configs.Changed(&unedited, &s.Piano) {
		value, _ := s.Piano.Get(param.Name)
		if value != "" || !strings.HasPrefix(param.Name, configs.ControlPrefix) {
			edits = append(edits, param.Name+"="+value)
		}
	}
	return edits
}

// Same reports whether two setups sound alike, and would do so after any change of preset.
func Same(a, b *Setup) bool {
	return a.Piano.Name == b.Piano.Name && a.Piano.File == b.Piano.File &&
		slices.Equal(a.Player.layers(), b.Player.layers()) && len(configs.Changed(&a.Piano, &b.Piano)) == 0
}

// For returns the piano of this setup under the player's settings of another.
func (s Setup) For(other *Setup) (Setup, error) {
	usual := s.Preset
	if err := applyAll(&usual, other.Player.layers()); err != nil {
		return Setup{}, err
	}
	for _, param := range configs.Changed(&s.Piano, &usual) {
		if param.Owner != configs.OwnedByPlayer {
			continue
		}
		value, _ := usual.Get(param.Name)
		if err := s.Piano.Set(param.Name, value); err != nil {
			return Setup{}, err
		}
	}
	learned := slices.DeleteFunc(slices.Clone(other.Player.Settings), func(setting string) bool { return slices.Contains(s.Player.Settings, setting) })
	if err := applyAll(&s.Piano, only(learned, false)); err != nil { // These are the limits of a pedal that has been learned meanwhile.
		return Setup{}, err
	}
	player := other.Player
	player.KeepVoice = s.Player.KeepVoice
	player.Flags = slices.Concat(only(s.Player.Flags, false), only(other.Player.Flags, true))
	s.Player = player
	return s, nil
}

// only picks the settings that are the player's, or those that are not.
func only(settings []string, players bool) []string {
	return slices.DeleteFunc(slices.Clone(settings), func(setting string) bool { return IsPlayers(NameOf(setting)) != players })
}
