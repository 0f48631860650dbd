package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/audio"
	"github.com/aliquot-piano/aliquot/internal/demo"
	"github.com/aliquot-piano/aliquot/internal/live"
	"github.com/aliquot-piano/aliquot/internal/monitor"
	"github.com/aliquot-piano/aliquot/internal/pedal"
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
	NoUI     bool          `name:"no-ui" help:"Show no monitor."`
	JSON     bool          `help:"Print the figures as JSON at the end."`

	soundFlags
}

// lingerTime is the longest that the piano may ring on after a song before the program ends.
const lingerTime = 4 * time.Second

type playReport struct {
	report
	live.Timing
	DiskMisses uint64 `json:"disk_misses"`
}

func (c *playCommand) Run(ctx context.Context) error {
	song, err := c.song()
	if err != nil {
		return err
	}
	screen := monitor.NewLines(os.Stderr, isTerminal(os.Stderr))
	options, err := c.options(screen.Notify)
	if err != nil {
		return err
	}
	rig, err := live.Start(options)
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
	err = rig.Close()
	status := rig.Status()
	result.Timing, result.Seconds, result.DiskMisses = status.Timing, status.Seconds, status.Misses
	result.NotesPlayed, result.LimitedBlocks = status.Piano.NotesPlayed, status.Piano.LimitedBlocks
	if result.finish(status.Piano.Loudest); song == nil {
		result.NotesRead = int(result.NotesPlayed)
	}
	if c.JSON {
		return errors.Join(err, printJSON(result))
	}
	if status.Recording != "" && err == nil {
		say("recorded " + status.Recording)
	}
	say(monitor.Summary(&status))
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

func (c *playCommand) options(notify func(string)) (options live.Options, err error) {
	options = live.Options{Audio: audio.Request{Device: c.Audio, Rate: c.Rate, Buffer: c.Buffer}, MIDI: c.MIDI, Record: c.Record, Notify: notify}
	if c.Demo {
		options.RecordIfDeaf = "aliquot-demo.wav"
	}
	if c.Duration < 0 {
		return options, fmt.Errorf("--duration %s is negative; choose a time such as 30s or 5m", c.Duration)
	}
	if err := (engine.Host{Rate: c.Rate}).Validate(); c.Rate != 0 && err != nil {
		return options, err
	}
	settings, err := configs.LoadSettings()
	if err != nil {
		return options, err
	}
	options.Pedal, c.Set = pedal.Range{Up: settings.PedalUp, Down: settings.PedalDown}, append(settings.Set, c.Set...)
	options.Preset, err = c.load()
	return options, err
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
