package main

import (
	"context"
	"fmt"
	"time"

	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/demo"
	"github.com/aliquot-piano/aliquot/internal/host/live"
	"github.com/aliquot-piano/aliquot/internal/host/setup"
)

const (
	trialTime = 5 * time.Second
	// safeLoad leaves room, at the 99.9th percentile, for whatever else the machine does.
	safeLoad = 0.5
)

type trial struct {
	Buffer int `json:"buffer"`
	live.Timing
	Safe  bool   `json:"safe"`
	Error string `json:"error,omitempty"`
}

type liveReport struct {
	Device string  `json:"device"`
	Trials []trial `json:"trials"`
	// Recommended is 0 if no size is safe.
	Recommended int `json:"recommended"`
}

// runLive tries rising buffer sizes until two in a row are safe, so that one lucky trial does not decide.
func (c *benchCommand) runLive(ctx context.Context) error {
	c.Set = append(c.Set, "output.gain_db=-60") // This takes the same work, and makes next to no sound.
	play := &playCommand{Audio: c.Audio, MIDI: "none", NoTakes: true, soundFlags: c.soundFlags}
	options, err := play.options(say)
	if err == nil {
		options.Setup = &setup.Setup{}
		*options.Setup, err = play.usual(options.Settings, play.player(options.Settings), say)
	}
	if err != nil {
		return err
	}
	var report liveReport
	var info audio.Info
	options.Notify = func(line string) {
		if len(report.Trials) == 0 {
			say(line)
		}
	}
	for options.Audio.Buffer = 32; options.Audio.Buffer <= 2048 && !info.JACK; options.Audio.Buffer *= 2 {
		t := trial{Buffer: options.Audio.Buffer}
		if status, err := try(ctx, options); ctx.Err() != nil || err != nil && t.Buffer == 2048 && report.Device == "" {
			return err
		} else if err != nil {
			t.Error = err.Error()
		} else {
			info = status.Audio
			t.Buffer = status.Audio.Buffer
			t.Timing = status.Timing
			t.Safe = t.Callbacks > 0 && t.Xruns+t.LateCallbacks == 0 && t.LoadP999 < safeLoad
		}
		report.Device = info.Name
		report.Trials = append(report.Trials, t)
		if !c.JSON && t.Error == "" {
			fmt.Printf("%5d frames %6.1f ms   load %5.1f%% at p99.9   %3d xruns   %3d late   %s\n",
				t.Buffer, t.LatencyMS, 100*t.LoadP999, t.Xruns, t.LateCallbacks, map[bool]string{true: "safe", false: "not safe"}[t.Safe])
		}
		if !t.Safe {
			report.Recommended = 0
		} else if report.Recommended != 0 {
			break
		} else {
			report.Recommended = t.Buffer
		}
	}
	if c.JSON {
		return printJSON(report)
	}
	switch {
	case info.JACK:
		fmt.Println("The JACK server sets the buffer. Change it with jack_bufsize, and run this again.")
	case report.Recommended == 0:
		fmt.Printf("No size is safe on %s. Try another --audio, or --voice commuted.\n", text.Safe(info.Name))
	default:
		fmt.Printf("The smallest safe size on %s: --buffer %d\n", text.Safe(info.Name), report.Recommended)
	}
	return nil
}

func try(ctx context.Context, options live.Options) (*live.Status, error) {
	session, err := live.Start(options)
	if err != nil {
		return nil, err
	}
	defer func() { _ = session.Close() }()
	session.Play(demo.Heavy(trialTime.Seconds()))
	select {
	case <-ctx.Done():
	case <-time.After(trialTime):
	}
	return session.Status(), ctx.Err()
}
