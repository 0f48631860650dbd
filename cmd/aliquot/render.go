package main

import (
	"context"
	"fmt"
	"math"
	"os"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/files/wavout"
	"github.com/aliquot-piano/aliquot/internal/host/offline"
	"github.com/aliquot-piano/aliquot/internal/measure/bench"
	"github.com/aliquot-piano/aliquot/midiio"
)

type renderCommand struct {
	Input  string `arg:"" name:"in.mid" help:"A Standard MIDI File."`
	Output string `short:"o" required:"" placeholder:"OUT.wav" help:"The WAV file to write."`
	Rate   int    `default:"48000" placeholder:"HZ" help:"Sample rate, from 44100 to 192000; 48000 if left out."`
	Bits   int    `default:"24" help:"16, 24, or 32 for floating point."`
	JSON   bool   `help:"Print the figures as JSON."`

	soundFlags
}

// report is what render and play say of their sound.
type report struct {
	NotesRead   int    `json:"notes_read"`
	NotesPlayed uint64 `json:"notes_played"`
	// NotesSkipped are those of drum parts, and of keys that the scale leaves out.
	NotesSkipped uint64  `json:"notes_skipped"`
	Seconds      float64 `json:"seconds"`
	PeakDBFS     float64 `json:"peak_dbfs"`
	// LimitedBlocks counts the blocks of 32 frames in which the limiter acted.
	LimitedBlocks uint64  `json:"limited_blocks"`
	CPUSeconds    float64 `json:"cpu_seconds"`
	Kernel        string  `json:"kernel"`
}

func (r *report) finish(peak float32) {
	kernel, _ := simd.Active()
	r.PeakDBFS = math.Round(100*dsp.DB(float64(peak))) / 100
	r.CPUSeconds, r.Kernel = math.Round(1e6*bench.Usage().CPUSeconds)/1e6, kernel.String()
}

func (r *report) saySkipped() {
	if r.NotesSkipped > 0 {
		say(fmt.Sprintf("skipped %d notes of drum parts, or of keys that the scale leaves out", r.NotesSkipped))
	}
}

func readSong(path string) (*midiio.Song, error) {
	song, err := midiio.ReadFile(path)
	if err == nil && song.Damage != "" {
		say(fmt.Sprintf("%s: %s; playing what is there", path, song.Damage))
	}
	return song, err
}

// checkApart refuses an output that would replace an input.
func checkApart(input, output string) error {
	in, inErr := os.Stat(input)
	out, outErr := os.Stat(output)
	if inErr == nil && outErr == nil && os.SameFile(in, out) {
		return fmt.Errorf("%s is the input; choose another file for the output", output)
	}
	return nil
}

func (c *renderCommand) Run(ctx context.Context) error {
	song, err := readSong(c.Input)
	if err != nil {
		return err
	}
	if err := checkApart(c.Input, c.Output); err != nil {
		return err
	}
	preset, err := c.load()
	if err != nil {
		return err
	}
	piano, err := offline.New(preset, c.Rate, say)
	if err != nil {
		return err
	}
	defer piano.Close()
	file, err := wavout.Create(c.Output, c.Rate, c.Bits)
	if err != nil {
		return err
	}
	defer file.Discard()
	if most := wavout.MaxBytes/float64(c.Rate*c.Bits/4) - offline.TailSeconds; song.Seconds > most {
		return fmt.Errorf("%s lasts %.0f minutes, and a WAV file holds %.0f at this --rate and --bits", c.Input, song.Seconds/60, most/60)
	}
	bar, frames := newProgress("rendering"), 0.0
	result, err := piano.Play(ctx, song, func(left, right []float32) error {
		frames += float64(len(left))
		bar.show(frames / float64(c.Rate) / (song.Seconds + 1))
		return file.Write(left, right)
	})
	if bar.end(); err != nil {
		return err
	}
	if err := file.Close(); err != nil {
		return err
	}
	stats := piano.Stats()
	if stats.Faults > 0 {
		say(fmt.Sprintf("the %s voice made sound that was not a number, or ran away, %d times; it was muted", preset.Voice, stats.Faults))
	}
	r := report{NotesRead: song.NotesRead, NotesPlayed: stats.NotesPlayed, Seconds: frames / float64(c.Rate), LimitedBlocks: stats.LimitedBlocks}
	r.NotesSkipped = uint64(song.NotesSkipped) + stats.NotesSkipped
	r.saySkipped()
	if r.finish(result.Peak); c.JSON {
		return printJSON(r)
	}
	say(fmt.Sprintf("wrote %s: %d notes, %.1f s, peak %.1f dBFS, in %.2f s of CPU", c.Output, r.NotesPlayed, r.Seconds, r.PeakDBFS, r.CPUSeconds))
	return nil
}
