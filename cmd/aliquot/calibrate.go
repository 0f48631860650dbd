package main

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/safefile"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/measure/calibrate"
	"github.com/aliquot-piano/aliquot/samples"
)

type calibrateCommand struct {
	Voice     calibrateVoiceCommand     `cmd:"" help:"Fit a modelled voice to a sampled piano."`
	Resonance calibrateResonanceCommand `cmd:"" help:"Fit the resonator bank to impulse responses."`
	Pedal     calibratePedalCommand     `cmd:"" help:"Learn your sustain pedal from one press."`
}

// fitFlags say where a fitted preset goes.
type fitFlags struct {
	Output string   `short:"o" required:"" placeholder:"PRESET.toml" help:"The preset to write."`
	Set    []string `placeholder:"KEY=VALUE" sep:"none" help:"Change a parameter after the fit."`
	Credit string   `placeholder:"TEXT" help:"A line for the head of the preset, naming the recordings' makers."`
	JSON   bool     `help:"Print the fit as JSON."`
}

// check finds out before the work whether it could be saved.
func (f *fitFlags) check() error {
	if _, err := (&presetFlags{Preset: "plain", Set: f.Set}).load(); err != nil {
		return err
	}
	file, err := safefile.Create(f.Output)
	if err == nil {
		file.Discard()
	}
	return err
}

func (f *fitFlags) save(preset *configs.Preset, comment string) error {
	if err := applySettings(preset, f.Set); err != nil {
		return err
	}
	return preset.Save(f.Output, comment+"\n"+f.Credit)
}

type calibrateVoiceCommand struct {
	Library string `arg:"" help:"A folder of recorded notes, or an SFZ file."`
	Voice   string `enum:"waveguide,modal" default:"waveguide" help:"Which voice to fit: waveguide, or modal, which comes much nearer."`

	fitFlags
}

func (c *calibrateVoiceCommand) Run(ctx context.Context) error {
	if err := c.check(); err != nil {
		return err
	}
	notes, problems, err := samples.Notes(c.Library)
	if err != nil {
		return err
	}
	bar := newProgress("fitting")
	fitVoice := calibrate.Voice
	if c.Voice == "modal" {
		fitVoice = calibrate.Modal
	}
	preset, fit, err := fitVoice(ctx, notes, bar.show)
	bar.end()
	fit.Skipped = append(fit.Skipped, problems...)
	for _, problem := range fit.Skipped {
		say("skipped " + problem)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", c.Library, err)
	}
	if err := c.save(preset, fmt.Sprintf("Fitted by 'aliquot calibrate voice' to %d notes of %s.", fit.Notes, filepath.Base(c.Library))); err != nil {
		return err
	}
	if c.JSON {
		return printJSON(fit)
	}
	fmt.Printf("Fitted %d notes on %d keys, and wrote %s.\n", fit.Notes, fit.Keys, text.Safe(c.Output))
	if l := fit.Limits; l != nil {
		fmt.Printf("Of %d modes, %d ended at the slowest decay allowed, %d at the fastest, and %d at the edge of their band.\n", l.Modes, l.SlowModes, l.FastModes, l.FarModes)
		fmt.Printf("So did %d of %d rises, and %d of %d decays of the noise.\n", l.RisesAtEnd, l.Rises, l.NoiseDecaysAtEnd, l.NoiseDecays)
	} else {
		fmt.Printf("Before the fit, the distance was %.2f dB.\n", fit.BeforeDB)
	}
	fmt.Printf("Distance from the recordings: %.2f dB. Two real grands are 5 to 6 dB apart.\n", fit.DistanceDB)
	for _, register := range calibrate.Registers {
		if db, heard := fit.RegisterDB[register]; heard {
			fmt.Printf("  %-7s %.2f dB\n", register, db)
		}
	}
	fmt.Printf("  worst   %.2f dB, %s\n", fit.WorstDB, text.Safe(fit.Worst))
	return nil
}
