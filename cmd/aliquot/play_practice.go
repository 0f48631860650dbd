package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/host/practice"
	"github.com/aliquot-piano/aliquot/midiio"
)

type practiceFlags struct {
	Metronome float64 `placeholder:"BPM" help:"Click this many times a minute."`
	Beats     int     `default:"4" help:"Beats to a bar, of which the metronome accents the first."`
	Tempo     float64 `default:"100" placeholder:"PERCENT" help:"Play the song slower or faster."`
	From      string  `placeholder:"1:30" help:"Start the song here."`
	Loop      string  `placeholder:"1:30-1:45" help:"Play this stretch of the song again and again."`
	Mute      []int   `placeholder:"PART" help:"Leave out the notes of some parts, such as one hand's, counted from 1."`
}

// parseTime takes seconds, or minutes and seconds, or hours too.
func parseTime(flag, clock string) (seconds float64, err error) {
	for field := range strings.SplitSeq(clock, ":") {
		number, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil {
			return 0, fmt.Errorf("%s: %q is not a time; write seconds, or minutes and seconds as in 1:30", flag, clock)
		}
		seconds = 60*seconds + number
	}
	return seconds, nil
}

// songChange is what the flags ask of the song player and the metronome. It has been checked against the song.
func (f *practiceFlags) songChange(song *midiio.Song) (practice.Change, error) {
	change := practice.Change{Song: song, Playing: new(song != nil), Tempo: &f.Tempo, Metronome: &f.Metronome, Beats: &f.Beats}
	if len(f.Mute) > 0 {
		change.Mute = &f.Mute
	}
	if f.From != "" {
		seconds, err := parseTime("--from", f.From)
		if err != nil {
			return change, err
		}
		change.Seek = &seconds
	}
	if f.Loop != "" {
		var loop []float64
		for clock := range strings.SplitSeq(f.Loop, "-") {
			seconds, err := parseTime("--loop", clock)
			if err != nil {
				return change, err
			}
			loop = append(loop, seconds)
		}
		change.Loop = &loop
	}
	return change, change.Check()
}
