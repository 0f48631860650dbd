package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/audio"
	"github.com/aliquot-piano/aliquot/internal/demo"
	"github.com/aliquot-piano/aliquot/internal/live"
	"github.com/aliquot-piano/aliquot/internal/monitor"
	"github.com/aliquot-piano/aliquot/midiio"
)

type playCommand struct {
	Audio    string        `placeholder:"DEVICE|jack|null" help:"The output; 'aliquot devices' lists them."`
	MIDI     string        `placeholder:"PORT|jack|none" help:"The input; every keyboard if left out."`
	Rate     int           `placeholder:"HZ" help:"Sample rate; the device's if left out."`
	Buffer   int           `placeholder:"FRAMES" help:"Frames in a buffer; 128 if left out. JACK decides for itself."`
	Demo     bool          `xor:"song" help:"Play the built-in demo. With no sound card, record it to aliquot-demo.wav."`
	File     string        `xor:"song" placeholder:"IN.mid" help:"Play a MIDI file."`
	Record   string        `placeholder:"OUT.wav" help:"Record the sound."`
	Duration time.Duration `placeholder:"30s" help:"Stop after this long."`
	Learn    []string      `placeholder:"[CC=]KEY" sep:"none" help:"Give a parameter to the next controller that moves, or to the one named, for good."`
	NoTakes  bool          `help:"Do not keep what is played as MIDI files."`
	NoUI     bool          `name:"no-ui" help:"Show no monitor."`
	JSON     bool          `help:"Print the figures as JSON at the end."`

	soundFlags
}

// lingerTime is the longest that the piano may ring on after a song before the program ends.
const lingerTime = 4 * time.Second

type playReport struct {
	report
	live.Timing
	// SoundingKeys and KeysDown are as the end found them.
	SoundingKeys int `json:"sounding_keys"`
	KeysDown     int `json:"keys_down"`
}

func (c *playCommand) Run(ctx context.Context) error {
	song, err := c.song()
	if err != nil {
		return err
	}
	screen := monitor.NewLines(os.Stderr, isTerminal(os.Stderr))
	rig, err := c.start(screen.Notify)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if c.Duration > 0 {
		defer time.AfterFunc(c.Duration, stop).Stop()
	}
	result := playReport{}
	if song != nil {
		rig.Play(song)
		result.NotesRead = song.NotesRead
		if stays := c.Demo && isTerminal(os.Stdin) && !rig.Status().Audio.Null; !stays && c.Duration == 0 {
			go stopAfterSong(ctx, rig, stop)
		}
	}
	if c.NoUI {
		<-ctx.Done()
	} else {
		screen.Run(ctx, rig)
	}
	status := rig.Status()
	result.SoundingKeys, result.KeysDown = status.Piano.SoundingKeys(), status.Piano.KeysDown()
	err = rig.Close()
	status = rig.Status()
	result.Timing, result.Seconds = status.Timing, status.Seconds
	result.NotesPlayed, result.LimitedBlocks = status.Piano.NotesPlayed, status.Piano.LimitedBlocks
	if result.finish(status.Piano.Loudest); song == nil {
		result.NotesRead = int(result.NotesPlayed)
	}
	if c.JSON {
		return errors.Join(err, printJSON(result))
	}
	if recording := rig.Setup().Recording; recording != "" && err == nil {
		say("recorded " + recording)
	}
	say(monitor.Summary(status))
	return err
}

func (c *playCommand) song() (*midiio.Song, error) {
	switch {
	case c.Demo:
		return demo.Song(), nil
	case c.File == "":
		return nil, nil
	}
	if err := checkApart(c.File, c.Record); err != nil {
		return nil, err
	}
	return readSong(c.File)
}

func (c *playCommand) options() (options live.Options, err error) {
	settings, err := configs.LoadSettings()
	if err != nil {
		return options, err
	}
	options = live.Options{
		Settings: settings, Set: slices.Concat(settings.Set, c.Set), MIDI: cmp.Or(c.MIDI, settings.MIDI), Record: c.Record, Takes: !c.NoTakes,
		Audio: audio.Request{Device: cmp.Or(c.Audio, settings.Audio), Rate: c.Rate, Buffer: cmp.Or(c.Buffer, settings.Buffer)},
	}
	if c.Demo {
		options.RecordIfDeaf = "aliquot-demo.wav"
	}
	if c.Duration < 0 {
		return options, fmt.Errorf("--duration %s is negative; choose a time such as 30s or 5m", c.Duration)
	}
	if err := (engine.Host{Rate: c.Rate}).Validate(); c.Rate != 0 && err != nil {
		return options, err
	}
	c.Preset, c.Set = cmp.Or(c.Preset, settings.Preset), options.Set
	options.Preset, err = c.load()
	return options, err
}

func (c *playCommand) start(notify func(string)) (*live.Rig, error) {
	options, err := c.options()
	if err != nil {
		return nil, err
	}
	bar := sync.OnceValue(func() progress { return newProgress("loading") })
	loading := false
	options.Notify, options.Progress = notify, func(share float64) {
		if share >= 0 {
			loading = true
			bar().show(share)
		} else if loading {
			bar().end()
		}
	}
	rig, err := live.Start(options)
	if err != nil {
		return nil, err
	}
	for _, wish := range c.Learn {
		if number, name, bound := strings.Cut(wish, "="); bound {
			err = errors.Join(err, rig.Bind(number, name))
		} else {
			err = errors.Join(err, rig.Learn(wish))
		}
	}
	if err != nil {
		return nil, errors.Join(err, rig.Close())
	}
	return rig, nil
}

func stopAfterSong(ctx context.Context, rig *live.Rig, stop func()) {
	defer stop()
	for ended := time.Now(); ctx.Err() == nil && time.Since(ended) < lingerTime; time.Sleep(50 * time.Millisecond) {
		if s := rig.Status(); s.Playing {
			ended = time.Now()
		} else if max(s.Piano.Peak[0], s.Piano.Peak[1]) < 1e-3 {
			return
		}
	}
}
