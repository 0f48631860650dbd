package main

import (
	"context"
	"errors"
	"net"
	"os"
	"time"

	"github.com/aliquot-piano/aliquot/internal/host/demo"
	"github.com/aliquot-piano/aliquot/internal/host/live"
	"github.com/aliquot-piano/aliquot/internal/ui/monitor"
	"github.com/aliquot-piano/aliquot/internal/ui/panel"
	"github.com/aliquot-piano/aliquot/midiio"
)

type playCommand struct {
	Audio       string        `placeholder:"DEVICE|jack|null" help:"The output; 'aliquot devices' lists them."`
	MIDI        string        `placeholder:"PORT|jack|none" help:"The input; every keyboard if left out."`
	Rate        int           `placeholder:"HZ" help:"Sample rate; the device's if left out."`
	Buffer      int           `placeholder:"FRAMES" help:"Frames in a buffer; 128 if left out. A JACK server decides for itself."`
	Exclusive   *bool         `negatable:"" help:"On Windows, take the output from other programs, for less latency."`
	Demo        bool          `xor:"song" help:"Play the built-in demo. With no sound card, record it to aliquot-demo.wav."`
	File        string        `xor:"song" placeholder:"IN.mid" help:"Play a MIDI file."`
	Record      string        `placeholder:"OUT.wav" help:"Record the sound."`
	Duration    time.Duration `placeholder:"30s" help:"Stop after this long."`
	Learn       []string      `placeholder:"[CC=]KEY" sep:"none" help:"Give a parameter to the next controller that moves, or to the one named, for good."`
	Fresh       bool          `help:"Start without the piano and the settings that were left last time."`
	NoTakes     bool          `help:"Do not keep what is played as MIDI files."`
	Panel       bool          `help:"Serve the panel to a browser on this machine."`
	PanelListen string        `placeholder:"HOST:PORT" help:"Serve it here instead; beyond this machine, such as at :8088, it needs the token in its link."`
	NoUI        bool          `name:"no-ui" help:"Show no monitor."`
	JSON        bool          `help:"Print the figures as JSON at the end."`

	practiceFlags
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

func (c *playCommand) Run(ctx context.Context, clicked doubleClicked) error {
	song, err := c.song()
	if err != nil {
		return err
	}
	songChange, err := c.songChange(song)
	if err != nil {
		return err
	}
	screen := monitor.NewLines(os.Stderr, isTerminal(os.Stderr))
	var listener net.Listener
	if c.Panel || c.PanelListen != "" || bool(clicked) {
		listener, err = panel.Listen(c.PanelListen)
		if err != nil {
			return err
		}
	}
	session, err := c.start(screen.Notify)
	if err != nil {
		return err
	}
	if err := session.Practise(songChange); err != nil {
		return errors.Join(err, session.Close())
	}
	link := ""
	closePanel := func() {}
	if listener != nil {
		self, _ := os.Executable()
		served := panel.Serve(listener, session, self)
		link = served.Link
		closePanel = served.Close
		say("the panel is at " + link)
	}
	if clicked {
		go func() {
			if err := panel.Open(link); err != nil {
				screen.Notify(err.Error())
			}
		}()
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if c.Duration > 0 {
		defer time.AfterFunc(c.Duration, stop).Stop()
	}
	result := playReport{}
	if song != nil {
		result.NotesRead = song.NotesRead
		result.NotesSkipped = uint64(song.NotesSkipped)
		stays := link != "" || c.Demo && isTerminal(os.Stdin) && !session.Status().Audio.Null
		if !stays && c.Duration == 0 {
			go stopAfterSong(ctx, session, stop)
		}
	}
	c.show(ctx, screen, session, link)
	closePanel()
	status := session.Status()
	result.SoundingKeys = status.Piano.SoundingKeys()
	result.KeysDown = status.Piano.KeysDown()
	err = session.Close()
	status = session.Status()
	result.Timing = status.Timing
	result.Seconds = status.Seconds
	result.NotesPlayed = status.Piano.NotesPlayed
	result.LimitedBlocks = status.Piano.LimitedBlocks
	result.NotesSkipped += status.Piano.NotesSkipped
	result.saySkipped()
	result.finish(status.Piano.Loudest)
	if song == nil {
		result.NotesRead = int(result.NotesPlayed + result.NotesSkipped)
	}
	if c.JSON {
		return errors.Join(err, printJSON(result))
	}
	recording := session.Overview().Recording
	if recording != "" && err == nil {
		say("recorded " + recording)
	}
	say(monitor.Summary(status))
	return err
}

// show returns when the playing is over.
func (c *playCommand) show(ctx context.Context, lines *monitor.Lines, session *live.Session, link string) {
	if c.NoUI {
		<-ctx.Done()
		return
	}
	if isTerminal(os.Stdin) && isTerminal(os.Stdout) && isTerminal(os.Stderr) && os.Getenv("TERM") != "dumb" {
		release := lines.Hold()
		err := monitor.Screen(ctx, session, link)
		release()
		if err == nil {
			return
		}
		lines.Notify("the monitor cannot run: " + err.Error())
	}
	lines.Run(ctx, session)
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
	return readSong(c.File, say)
}

func stopAfterSong(ctx context.Context, session *live.Session, stop func()) {
	defer stop()
	for ended := time.Now(); ctx.Err() == nil && time.Since(ended) < lingerTime; time.Sleep(50 * time.Millisecond) {
		s := session.Status()
		if s.Playing {
			ended = time.Now()
		} else if max(s.Piano.Peak[0], s.Piano.Peak[1]) < 1e-3 {
			return
		}
	}
}
