package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/measure/calibrate"
	"github.com/aliquot-piano/aliquot/internal/measure/figure"
)

type calibrateResonanceCommand struct {
	Soundboard []string `required:"" sep:"none" placeholder:"A.wav" help:"The bridge's impulse response with the dampers down; one, or one for each register."`
	Register   []string `required:"" sep:"none" placeholder:"B.wav" help:"The same with the dampers up. Several are equal parts of the keyboard, from the bass."`
	Preset     string   `placeholder:"NAME|FILE" help:"The preset to build on; concert if left out."`
	Plot       string   `placeholder:"OUT.png" help:"Where to draw the fit; beside the preset if left out."`

	fitFlags
}

func readResponses(paths []string) (responses []calibrate.Response, err error) {
	for _, path := range paths {
		sound, err := readSound(path, calibrate.LongestResponse)
		if err != nil {
			return nil, err
		}
		responses = append(responses, calibrate.Response{Name: path, Sound: sound})
	}
	return responses, nil
}

func (c *calibrateResonanceCommand) Run(ctx context.Context) error {
	if c.Plot == "" {
		c.Plot = strings.TrimSuffix(c.Output, ".toml") + ".png"
	}
	preset, err := (&presetFlags{Preset: c.Preset}).load()
	boards, boardErr := readResponses(c.Soundboard)
	registers, registerErr := readResponses(c.Register)
	if err := errors.Join(err, boardErr, registerErr, figure.CheckName(c.Plot), c.check()); err != nil {
		return err
	}
	for _, input := range slices.Concat(c.Soundboard, c.Register) {
		if err := checkApart(input, c.Output); err != nil {
			return err
		}
	}
	bar := newProgress("fitting")
	fits, err := calibrate.Resonance(ctx, preset, boards, registers, bar.show)
	bar.end()
	if err != nil {
		return err
	}
	if err := c.save(preset, "Its resonance is fitted by 'aliquot calibrate resonance'."); err != nil {
		return err
	}
	if err := figure.Resonance(c.Plot, fits); err != nil {
		return err
	}
	if c.JSON {
		return printJSON(map[string][]calibrate.ResonanceFit{"registers": fits})
	}
	for _, fit := range fits {
		fmt.Printf("%s: %d modes\n      Hz   level dB   ours   T60 s   ours\n", text.Safe(fit.Register), fit.Modes)
		for _, t := range fit.Thirds {
			fmt.Printf("%8.0f %10.1f %6.1f %7.1f %6.1f\n", t.Hz, t.TargetDB, t.ModelDB, t.TargetT60, t.ModelT60)
		}
	}
	fmt.Printf("Wrote %s and %s.\n", text.Safe(c.Output), text.Safe(c.Plot))
	return nil
}
