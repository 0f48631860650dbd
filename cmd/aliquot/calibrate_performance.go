package main

import (
	"context"
	"fmt"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/aliquot-piano/aliquot/internal/files/safefile"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/measure/capture"
	"github.com/aliquot-piano/aliquot/internal/measure/performance"
)

type calibratePerformanceCommand struct {
	Audio         []string `arg:"" optional:"" help:"Recordings of music on one piano."`
	MIDI          midiFlag `placeholder:"FILE" help:"The MIDI of each recording, in the same order. The two need not start together."`
	Output        string   `short:"o" required:"" placeholder:"PRESET.toml" help:"The preset to write."`
	Only          string   `enum:"all,regulation,keys" default:"all" help:"What to fit: all, only the regulation that the keys share, or only the single keys."`
	SeparateRooms bool     `help:"The recordings differ in their room or microphones."`
	Credit        string   `placeholder:"TEXT" help:"A line for the head of the preset, naming the recordings' makers."`
	JSON          bool     `help:"Print the fit as JSON."`

	soundFlags
}

// midiFlag also takes the files that follow its value, since the parser allows no more arguments after a flag.
type midiFlag struct{ songs, more []string }

// Decode implements kong.MapperValue.
func (f *midiFlag) Decode(ctx *kong.DecodeContext) error {
	var song string
	if err := ctx.Scan.PopValueInto("file", &song); err != nil {
		return err
	}
	f.songs = append(f.songs, song)
	for _, token := range ctx.Scan.PopWhile(kong.Token.IsValue) {
		f.more = append(f.more, token.String())
	}
	return nil
}

func (c *calibratePerformanceCommand) Run(ctx context.Context) error {
	// The recordings are most of the heap and stay to the end, so it need not double between collections.
	const gcPercent = 40
	defer debug.SetGCPercent(debug.SetGCPercent(gcPercent))
	start, err := c.load()
	if err != nil {
		return err
	}
	if err := c.checkOutput(start.File, start.Samples.Path); err != nil {
		return err
	}
	pairs, err := c.pairs()
	if err != nil {
		return err
	}
	bar := newProgress("fitting")
	options := performance.Options{Progress: bar.show, KeepRegulation: c.Only == "keys", KeepKeys: c.Only == "regulation"}
	preset, report, err := performance.Fit(ctx, start, pairs, options)
	bar.end()
	if err != nil {
		return err
	}
	var names []string
	for _, pair := range pairs {
		names = append(names, filepath.Base(pair.Sound))
	}
	comment := fmt.Sprintf("Fitted by 'aliquot calibrate performance', from %s, to %d notes of %s.", start.Name, report.Notes, strings.Join(names, ", "))
	if err := preset.Save(c.Output, comment+"\n"+c.Credit); err != nil {
		return err
	}
	if c.JSON {
		return printJSON(report)
	}
	printPerformanceFit(&report, c.Output)
	return nil
}

// checkOutput finds out before the work whether it could be saved, and without harm to what it reads.
func (c *calibratePerformanceCommand) checkOutput(moreInputs ...string) error {
	for _, input := range slices.Concat(c.Audio, c.MIDI.songs, c.MIDI.more, moreInputs) {
		if err := checkApart(input, c.Output); err != nil {
			return err
		}
	}
	file, err := safefile.Create(c.Output)
	if err == nil {
		file.Discard()
	}
	return err
}

// pairs also takes MIDI files that stand among the recordings, as a shell's wildcard gives them.
func (c *calibratePerformanceCommand) pairs() ([]performance.Pair, error) {
	var pairs []performance.Pair
	songs := slices.Clone(c.MIDI.songs)
	for _, path := range slices.Concat(c.Audio, c.MIDI.more) {
		if capture.IsScore(path) {
			songs = append(songs, path)
		} else {
			pairs = append(pairs, performance.Pair{Sound: path})
		}
	}
	if len(songs) != len(pairs) || len(pairs) == 0 {
		return nil, fmt.Errorf("recordings: %d, MIDI files: %d; give one --midi FILE for each recording, in the same order", len(pairs), len(songs))
	}
	for i, path := range songs {
		song, err := readSong(path, say)
		if err != nil {
			return nil, err
		}
		pairs[i].MIDI, pairs[i].Song = path, song
		if c.SeparateRooms {
			pairs[i].Room = i
		}
	}
	return pairs, nil
}

func printPerformanceFit(r *performance.Report, output string) {
	for _, m := range r.Matches {
		fmt.Printf("%s: %d notes from %.1f to %.1f s. The MIDI starts at %.3f s, and drifts by %+d ppm.\n",
			text.Safe(m.Sound), m.Notes, m.FromSeconds, m.ToSeconds, m.OffsetSeconds, int(m.DriftPPM))
		if m.NotesOutside > 0 {
			fmt.Printf("  Left out: %d notes before or after the recording.\n", m.NotesOutside)
		}
		if m.NotesUnheard > 0 {
			fmt.Printf("  Left out: %d notes where the recording has something else, as after a cut.\n", m.NotesUnheard)
		}
	}
	fmt.Printf("Fitted %d notes on %d keys, and wrote %s.\n", r.Notes, r.Keys, text.Safe(output))
	fmt.Printf("The piano is tuned to about A4 = %.1f Hz.\n", r.PitchHz)
	if r.Regulation != nil {
		fmt.Printf("The regulation took the distance by semitone from %.2f to %.2f dB, on excerpts.\n", r.Regulation.BeforeDB, r.Regulation.AfterDB)
	}
	if r.Voicing != nil {
		fmt.Printf("The single keys took the distance by semitone from %.2f to %.2f dB.\n", r.Voicing.BeforeDB, r.Voicing.AfterDB)
	}
	printUnder("The music did not tell:", r.Untold)
	printUnder("Not fitted:", r.Unfitted)
}

func printUnder(title string, lines []string) {
	if len(lines) > 0 {
		fmt.Println(title)
	}
	for _, line := range lines {
		fmt.Println("  " + text.Safe(line))
	}
}
