package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/host/live"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/internal/host/setup"
	"github.com/aliquot-piano/aliquot/internal/host/state"
)

// player has the layers of the settings file and of the flags.
func (c *playCommand) player(settings *prefs.Settings) setup.Player {
	player := live.PlayerOf(settings)
	player.Flags = c.Set
	both := c.soundFlags
	both.Set = slices.Concat(settings.Set, c.Set)
	player.Voice = both.voiceSettings()
	player.KeepVoice = len(player.Voice) > 0
	return player
}

// namesPiano reports whether the flags choose a piano, which then plays in place of the one that is remembered.
func (c *playCommand) namesPiano() bool {
	return c.Preset != "" || len(c.voiceSettings()) > 0 || setup.Has(c.Set, "voice")
}

// usual is the setup that the flags and the settings file ask for.
func (c *playCommand) usual(settings *prefs.Settings, player setup.Player, notify func(string)) (setup.Setup, error) {
	name := cmp.Or(c.Preset, settings.Preset)
	if name != "" {
		preset, err := configs.Load(name)
		if err == nil {
			return startWith(preset, player)
		}
		if c.Preset != "" {
			return setup.Setup{}, err
		}
		notify(fmt.Sprintf("%s: %v; the default plays", prefs.File(), err))
	}
	first, err := startWithBuiltIn(configs.Default, player)
	if err == nil && first.Piano.Voice != "modal" {
		return startWithBuiltIn(otherPreset, player)
	}
	return first, err
}

func startWithBuiltIn(name string, player setup.Player) (setup.Setup, error) {
	preset, err := configs.LoadBuiltIn(name)
	if err != nil {
		return setup.Setup{}, err
	}
	return startWith(preset, player)
}

func startWith(preset *configs.Preset, player setup.Player) (setup.Setup, error) {
	first, err := setup.Start(preset, player)
	if err != nil {
		return first, fmt.Errorf("--set: %w", err)
	}
	return first, first.Piano.Validate()
}

// resume gives the options the setup that was left. With otherPiano, only the player's own settings are taken from it.
func (c *playCommand) resume(options *live.Options, otherPiano bool) error {
	settings := options.Settings
	first, history, keeper, err := state.Resume(state.Request{
		Settings: settings, Player: c.player(settings), OtherPiano: otherPiano, Fresh: c.Fresh, Notify: options.Notify,
		Usual: func(player setup.Player) (setup.Setup, error) { return c.usual(settings, player, options.Notify) },
	})
	options.Setup = &first
	options.History = history
	options.Keeper = keeper
	return err
}

// setupError is a mistake in the choice of the piano, for which no device is to blame.
type setupError struct{ error }

// startAsLeft starts the session. If a remembered library or plug-in cannot be played, the usual piano is tried.
func (c *playCommand) startAsLeft(options live.Options) (*live.Session, error) {
	if err := c.resume(&options, c.namesPiano()); err != nil {
		return nil, setupError{err}
	}
	session, err := live.Start(options)
	left := &options.Setup.Piano
	if err == nil || c.namesPiano() || c.Fresh || left.Voice != "sample" && left.Voice != "lv2" {
		return session, err
	}
	if c.resume(&options, true) != nil || options.Setup.Piano.Voice == left.Voice {
		return nil, err
	}
	session, again := live.Start(options)
	if again == nil {
		options.Notify(fmt.Sprintf("the piano that you left cannot be played (%v); %s plays", err, options.Setup.Piano.Name))
	}
	return session, again
}
