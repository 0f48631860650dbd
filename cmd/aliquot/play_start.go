package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/live"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
)

func (c *playCommand) options() (options live.Options, err error) {
	settings, err := prefs.Load()
	if err != nil {
		return options, err
	}
	options = live.Options{
		Settings: settings, Set: slices.Concat(settings.Set, c.Set), MIDI: cmp.Or(c.MIDI, settings.MIDI), Record: c.Record, Takes: !c.NoTakes,
		Audio: audio.Request{Device: cmp.Or(c.Audio, settings.Audio), Rate: c.Rate, Buffer: cmp.Or(c.Buffer, settings.Buffer)},
	}
	options.Audio.Exclusive = *cmp.Or(c.Exclusive, &settings.Exclusive)
	if c.Demo {
		options.RecordIfNoDevice = "aliquot-demo.wav"
	}
	if c.Duration < 0 {
		return options, fmt.Errorf("--duration %s is negative; choose a time such as 30s or 5m", c.Duration)
	}
	if err := (engine.Host{Rate: c.Rate}).Validate(); c.Rate != 0 && err != nil {
		return options, err
	}
	if err := c.checkLearn(); err != nil {
		return options, err
	}
	if c.Preset == "" && settings.Preset != "" {
		if _, err := configs.Load(settings.Preset); err != nil {
			return options, fmt.Errorf("%s: %w", prefs.File(), err)
		}
	}
	options.KeepPreset = c.Preset != ""
	c.Preset = cmp.Or(c.Preset, settings.Preset)
	c.Set = options.Set
	options.KeepVoice = len(c.voiceSettings()) > 0
	options.Preset, err = c.load()
	return options, err
}

// checkLearn refuses a --learn that would fail once the piano has started.
func (c *playCommand) checkLearn() error {
	for _, flag := range c.Learn {
		number, name, bound := strings.Cut(flag, "=")
		if !bound {
			number, name = "1", flag // Any controller that can be learned will do.
		}
		if name == "" {
			continue
		}
		if err := prefs.Learnable(number, name); err != nil {
			return err
		}
	}
	return nil
}

func (c *playCommand) start(notify func(string)) (*live.Session, error) {
	options, err := c.options()
	if err != nil {
		return nil, err
	}
	bar := sync.OnceValue(func() progress { return newProgress("loading") })
	loading := false
	options.Notify = notify
	options.Progress = func(share float64) {
		if share >= 0 {
			loading = true
			bar().show(share)
		} else if loading {
			bar().end()
		}
	}
	session, err := live.Start(options)
	s := options.Settings
	if err != nil && (c.Audio == "" && s.Audio != "" || c.MIDI == "" && s.MIDI != "" || c.Buffer == 0 && s.Buffer != 0 || c.Exclusive == nil && s.Exclusive) {
		return nil, fmt.Errorf("%w (with the devices chosen in %s)", err, prefs.File())
	} else if err != nil {
		return nil, err
	}
	for _, flag := range c.Learn {
		number, name, bound := strings.Cut(flag, "=")
		if bound {
			err = errors.Join(err, session.Learner.Bind(number, name))
		} else {
			err = errors.Join(err, session.Learner.Learn(flag))
		}
	}
	if err != nil {
		return nil, errors.Join(err, session.Close())
	}
	return session, nil
}
