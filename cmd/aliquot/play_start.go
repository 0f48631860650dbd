package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/live"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
)

// options has all but the setup.
func (c *playCommand) options(notify func(string)) (options live.Options, err error) {
	settings, mistakes, err := prefs.LoadUsable()
	if err != nil {
		return options, err
	}
	for _, mistake := range mistakes {
		notify(mistake.Error() + "; playing without it")
	}
	options = live.Options{
		Settings: settings, KeepPreset: c.Preset != "", Notify: notify, MIDI: cmp.Or(c.MIDI, settings.MIDI), Record: c.Record, Takes: !c.NoTakes,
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
	return options, c.checkLearn()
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
	options, err := c.options(notify)
	if err != nil {
		return nil, err
	}
	bar := sync.OnceValue(func() progress { return newProgress("loading") })
	loading := false
	options.Progress = func(share float64) {
		if share >= 0 {
			loading = true
			bar().show(share)
		} else if loading {
			bar().end()
		}
	}
	session, err := c.startAsLeft(options)
	s := options.Settings
	if errors.As(err, new(setupError)) {
		return nil, err
	} else if err != nil && (c.Audio == "" && s.Audio != "" || c.MIDI == "" && s.MIDI != "" || c.Buffer == 0 && s.Buffer != 0 || c.Exclusive == nil && s.Exclusive) {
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
