package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/export"
)

type renderCommand struct {
	Inputs  []string `arg:"" name:"in.mid" help:"Standard MIDI Files."`
	Output  string   `short:"o" required:"" placeholder:"OUT.wav|FOLDER" help:"The file to write: .wav, .flac, .ogg, .opus or .mp3. For several songs, a folder."`
	Format  string   `placeholder:"ENDING" help:"The kind of file to write into a folder; wav if left out."`
	Rate    int      `default:"48000" placeholder:"HZ" help:"Sample rate, from 44100 to 192000; 48000 if left out."`
	Bits    int      `default:"24" help:"16, 24, or in a WAV file 32 for floating point."`
	LUFS    float64  `name:"lufs" placeholder:"-16" help:"Normalise to this loudness."`
	Ceiling float64  `default:"-1" placeholder:"DBTP" help:"With --lufs, the highest true peak; -1 if left out."`
	Title   string   `placeholder:"TEXT" help:"A tag; the MIDI file's name if left out, but in a WAV file none."`
	Artist  string   `placeholder:"TEXT" help:"A tag."`
	Album   string   `placeholder:"TEXT" help:"A tag."`
	JSON    bool     `help:"Print the figures as JSON."`

	soundFlags
}

type renderReport struct {
	report
	File string  `json:"file"`
	LUFS float64 `json:"lufs,omitempty"`
}

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// outputs gives each input's file, and makes their folder.
func (c *renderCommand) outputs() (paths []string, err error) {
	info, err := os.Stat(c.Output)
	format := strings.ToLower(strings.TrimPrefix(cmp.Or(c.Format, "wav"), "."))
	named := slices.Contains(export.Formats(), strings.ToLower(strings.TrimPrefix(filepath.Ext(c.Output), ".")))
	folder := err == nil && info.IsDir() || strings.HasSuffix(c.Output, "/")
	switch {
	case !folder && len(c.Inputs) == 1 && (c.Format == "" || named):
		return []string{c.Output}, nil
	case !folder && (named || err == nil):
		return nil, fmt.Errorf("%s is one file, and there are %d songs; give -o a folder", c.Output, len(c.Inputs))
	case !slices.Contains(export.Formats(), format):
		return nil, fmt.Errorf("there is no format %q; choose from: %s", c.Format, text.List(export.Formats()))
	}
	from := map[string]string{}
	for _, input := range c.Inputs {
		path := filepath.Join(c.Output, stem(input)+"."+format)
		other, taken := from[strings.ToLower(path)]
		if taken {
			return nil, fmt.Errorf("%s and %s would both be written to %s; rename one, or render them apart", other, input, path)
		}
		paths, from[strings.ToLower(path)] = append(paths, path), input
	}
	if err := os.MkdirAll(c.Output, 0o755); err != nil {
		return nil, fmt.Errorf("cannot make the folder %s: %w", c.Output, text.Cause(err))
	}
	return paths, nil
}

func (c *renderCommand) Run(ctx context.Context) error {
	options := export.Options{Rate: c.Rate, Bits: c.Bits, Artist: c.Artist, Album: c.Album, LUFS: c.LUFS, CeilingDB: c.Ceiling}
	if err := options.Check(); err != nil {
		return err
	}
	preset, err := c.load()
	if err != nil {
		return err
	}
	outputs, err := c.outputs()
	if err != nil {
		return err
	}
	screen := newBatch(len(outputs))
	jobs := make(chan int)
	failures := make([]error, len(outputs))
	var workers sync.WaitGroup
	for range min(runtime.NumCPU(), len(outputs)) {
		workers.Go(func() {
			for i := range jobs {
				own := options
				own.Notify = screen.sayOnce
				own.Progress = func(share float64) { screen.show(i, share) }
				failures[i] = c.render(ctx, preset, c.Inputs[i], outputs[i], own, screen)
				screen.show(i, 1)
			}
		})
	}
	for i := 0; i < len(outputs) && ctx.Err() == nil; i++ {
		jobs <- i
	}
	close(jobs)
	workers.Wait()
	screen.end()
	return cmp.Or(ctx.Err(), errors.Join(failures...))
}

func (c *renderCommand) render(ctx context.Context, preset *configs.Preset, input, output string, options export.Options, screen *batch) error {
	song, err := readSong(input, screen.sayOnce)
	if err == nil {
		err = checkApart(input, output)
	}
	if err != nil {
		return err
	}
	options.Title = c.Title
	if c.Title == "" && !strings.EqualFold(filepath.Ext(output), ".wav") && filepath.Ext(output) != "" {
		options.Title = stem(input)
	}
	result, err := export.File(ctx, *preset, song, output, options)
	if err != nil && len(c.Inputs) > 1 {
		return fmt.Errorf("%s: %w", input, err)
	} else if err != nil {
		return err
	}
	defer screen.hold()()
	stats := &result.Stats
	if stats.Faults > 0 {
		say(fmt.Sprintf("the %s voice made sound that was not a number, or ran away, %d times; it was muted", preset.Voice, stats.Faults))
	}
	r := renderReport{File: output, LUFS: math.Round(100*result.LUFS) / 100, report: report{
		NotesRead: song.NotesRead, NotesPlayed: stats.NotesPlayed, NotesSkipped: uint64(song.NotesSkipped) + stats.NotesSkipped,
		Seconds: float64(result.Frames) / float64(c.Rate), LimitedBlocks: stats.LimitedBlocks,
	}}
	r.saySkipped()
	r.finish(result.Peak)
	if c.JSON {
		return printJSON(r)
	}
	line := fmt.Sprintf("wrote %s: %d notes, %.1f s, peak %.1f dBFS", output, r.NotesPlayed, r.Seconds, r.PeakDBFS)
	if c.LUFS != 0 {
		line += fmt.Sprintf(", %.1f LUFS", r.LUFS)
	}
	if len(c.Inputs) == 1 {
		line += fmt.Sprintf(", in %.2f s of CPU", r.CPUSeconds)
	}
	say(line)
	return nil
}
