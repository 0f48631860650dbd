package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/files/wavout"
	"github.com/aliquot-piano/aliquot/internal/measure/effect"
	"github.com/aliquot-piano/aliquot/samples"
)

type fxCommand struct {
	Input  string   `arg:"" name:"in.wav" help:"A dry recording, as WAV, FLAC, Ogg, AIFF or MP3."`
	Output string   `short:"o" required:"" placeholder:"OUT.wav" help:"The WAV file to write."`
	Beat   []string `placeholder:"PARTIAL:DB:HZ" help:"Add beating to a partial of one tone, such as 2:5:1."`
	Cancel []int    `placeholder:"PARTIAL,..." help:"Cancel the beating of partials of one tone."`
	Pedal  bool     `help:"Add the pedal's resonance. With no --beat or --cancel this is the default."`
	Bits   int      `default:"24" help:"16, 24, or 32 for floating point."`

	presetFlags
}

func (c *fxCommand) Run(ctx context.Context) error {
	file, err := samples.Open(c.Input)
	if err != nil {
		return err
	}
	if err := checkApart(c.Input, c.Output); err != nil {
		return err
	}
	if file.Rate < 8000 {
		return fmt.Errorf("%s is at %d Hz, and fx needs 8000 or more", c.Input, file.Rate)
	}
	chain, err := c.chain(float64(file.Rate))
	if err != nil {
		return err
	}
	out, err := wavout.Create(c.Output, file.Rate, c.Bits)
	if err != nil {
		return err
	}
	defer out.Discard()
	bar := newProgress("processing")
	gain, err := effect.Apply(ctx, file, chain, out.Write, bar.show)
	bar.end()
	if err != nil {
		return err
	}
	if gain < 1 {
		say(fmt.Sprintf("turned the level down by %.1f dB, so that it does not clip", -dsp.DB(gain)))
	}
	if err = out.Close(); err == nil {
		say("wrote " + c.Output)
	}
	return err
}

func (c *fxCommand) chain(rate float64) (chain []func() effect.Effect, err error) {
	preset, err := c.load()
	if err != nil {
		return nil, err
	}
	for _, setting := range c.Set {
		group, _, _ := strings.Cut(setting, ".")
		if !slices.Contains([]string{"resonance", "tuning", "keys"}, group) {
			say(setting + " does nothing here: fx takes only the resonance and the tuning")
		}
	}
	if len(c.Beat)+len(c.Cancel) > 0 {
		chain, err = c.beating()
		if err != nil || !c.Pedal {
			return chain, err
		}
	}
	if preset.Engine.Resonance.Model == "off" {
		return nil, errors.New("resonance.model is off, so there is no pedal to add; choose bank or strings")
	}
	return append(chain, func() effect.Effect { return effect.Pedal(preset, rate) }), nil
}

func (c *fxCommand) beating() (chain []func() effect.Effect, err error) {
	sound, err := readSound(c.Input, 30)
	if err != nil {
		return nil, err
	}
	measured, err := sound.Measure(0, 64)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.Input, err)
	}
	tone := effect.Tone{Sound: sound, Tuning: measured.Tuning}
	partials := slices.Clone(c.Cancel)
	for _, n := range c.Cancel {
		chain = append(chain, func() effect.Effect { return tone.Calm(n) })
	}
	for _, beat := range c.Beat {
		var n int
		var db, hz float64
		if _, err := fmt.Sscanf(strings.ReplaceAll(beat, ":", " ")+"\n", "%d %g %g\n", &n, &db, &hz); err != nil || !(db > 0 && db <= 20 && hz > 0 && hz <= 20) {
			return nil, fmt.Errorf("--beat %s: give a partial, a depth of up to 20 dB and a rate of up to 20 Hz, such as 2:5:1", beat)
		}
		partials = append(partials, n)
		chain = append(chain, func() effect.Effect { return tone.Beat(n, db, hz) })
	}
	if slices.Min(partials) < 1 || slices.Max(partials) > len(measured.Partials) {
		return nil, fmt.Errorf("%s is %s; choose its partials from 1 to %d", c.Input, measured.Note, len(measured.Partials))
	}
	return chain, nil
}
