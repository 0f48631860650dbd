package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/measure/calibrate"
	"github.com/aliquot-piano/aliquot/internal/measure/capture"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/samples"
)

type calibrateVoiceCommand struct {
	Library string   `arg:"" name:"take" help:"A recording of a piano played up the keyboard; or a folder of recorded notes, or an SFZ file."`
	More    []string `arg:"" optional:"" help:"Later recordings, of notes that were to be played again."`
	MIDI    string   `placeholder:"TAKE.mid" help:"A MIDI file of the same take, which gives its keys and velocities."`
	Voice   *string  `enum:"waveguide,modal" help:"Which voice to fit. Modal comes much nearer, and is the default for a recording; waveguide is the default for a library."`
	// TellProgress is for the panel.
	TellProgress bool `hidden:""`

	fitFlags
}

// voiceFit is what --json prints.
type voiceFit struct {
	calibrate.Fit
	Take *capture.Report `json:"take,omitempty"`
}

func isLibrary(path string) bool {
	info, err := os.Stat(path)
	return err != nil || info.IsDir() || slices.Contains([]string{".sfz", ".sf2", ".sf3"}, strings.ToLower(filepath.Ext(path)))
}

func (c *calibrateVoiceCommand) Run(ctx context.Context) error {
	if err := c.check(); err != nil {
		return err
	}
	for _, input := range append([]string{c.Library, c.MIDI}, c.More...) {
		if err := checkApart(input, c.Output); err != nil {
			return err
		}
	}
	fitFrom := c.fitTake
	voice := calibrate.Fitter(calibrate.Modal)
	library := isLibrary(c.Library)
	if library {
		fitFrom = c.fitLibrary
	}
	if c.Voice == nil && library || c.Voice != nil && *c.Voice == "waveguide" {
		voice = calibrate.Voice
	}
	bar := newProgress("fitting")
	show := bar.show
	if c.TellProgress {
		show = func(share float64) { fmt.Fprintf(os.Stderr, "progress %.3f\n", share) }
	}
	preset, fit, err := fitFrom(ctx, voice, show)
	bar.end()
	for _, problem := range fit.Skipped {
		say("skipped " + problem)
	}
	if err != nil {
		return err
	}
	if err := c.save(preset, fmt.Sprintf("Fitted by 'aliquot calibrate voice' to %d notes of %s.", fit.Notes, filepath.Base(c.Library))); err != nil {
		return err
	}
	if c.JSON {
		return printJSON(fit)
	}
	fit.print(c.Output)
	return nil
}

func (c *calibrateVoiceCommand) fitLibrary(ctx context.Context, voice calibrate.Fitter, progress func(float64)) (*configs.Preset, voiceFit, error) {
	notes, problems, err := samples.Notes(c.Library)
	if err != nil {
		return nil, voiceFit{}, err
	} else if c.MIDI != "" || len(c.More) > 0 {
		return nil, voiceFit{}, errors.New("a sample library is fitted alone, with no MIDI file and no more recordings")
	}
	preset, fit, err := voice(ctx, calibrate.Library(notes), progress)
	fit.Skipped = append(fit.Skipped, problems...)
	if err != nil {
		err = fmt.Errorf("%s: %w", c.Library, err)
	}
	return preset, voiceFit{Fit: fit}, err
}

func (c *calibrateVoiceCommand) fitTake(ctx context.Context, voice calibrate.Fitter, progress func(float64)) (preset *configs.Preset, fit voiceFit, err error) {
	request := capture.Request{Voice: voice}
	score := c.MIDI
	for _, path := range append([]string{c.Library}, c.More...) {
		if capture.IsScore(path) && score == "" {
			score = path
		} else {
			request.Takes = append(request.Takes, capture.Take{Path: path, Name: path})
		}
	}
	if score != "" {
		request.Score, err = midiio.ReadFile(score)
		if err != nil {
			return nil, fit, err
		}
	}
	fit.Take = &capture.Report{}
	preset, fit.Fit, *fit.Take, err = capture.Fit(ctx, request, progress)
	return preset, fit, err
}

func (fit voiceFit) print(output string) {
	fmt.Printf("Fitted %d notes on %d keys, and wrote %s.\n", fit.Notes, fit.Keys, text.Safe(output))
	l := fit.Limits
	if l != nil {
		fmt.Printf("Of %d modes, %d ended at the slowest decay allowed, %d at the fastest, and %d at the edge of their band.\n", l.Modes, l.SlowModes, l.FastModes, l.FarModes)
		fmt.Printf("So did %d of %d rises, and %d of %d decays of the noise.\n", l.RisesAtEnd, l.Rises, l.NoiseDecaysAtEnd, l.NoiseDecays)
	} else {
		fmt.Printf("Before the fit, the distance was %.2f dB.\n", fit.BeforeDB)
	}
	fmt.Printf("Distance from the recordings: %.2f dB. Two real grands are 5 to 6 dB apart.\n", fit.DistanceDB)
	for _, register := range calibrate.Registers {
		db, heard := fit.RegisterDB[register]
		if heard {
			fmt.Printf("  %-7s %.2f dB\n", register, db)
		}
	}
	fmt.Printf("  worst   %.2f dB, %s\n", fit.WorstDB, text.Safe(fit.Worst))
	if len(fit.Failed) == 0 {
		fmt.Println("Every key passed the check against its recordings and its neighbours.")
	} else {
		fmt.Println("These keys failed the check against their recordings and their neighbours:")
	}
	for _, key := range fit.Failed {
		fmt.Println("  " + text.Safe(key.String()))
	}
	if fit.Take == nil {
		return
	}
	fmt.Printf("The piano is tuned to about A4 = %.1f Hz.\n", fit.Take.PitchHz)
	if len(fit.Take.Again) > 0 {
		fmt.Println("For a better fit, record these again, and give that file after the first:")
	}
	for _, line := range fit.Take.Again {
		fmt.Println("  " + text.Safe(line))
	}
}
