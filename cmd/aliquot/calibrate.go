package main

import (
	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/safefile"
)

type calibrateCommand struct {
	Voice       calibrateVoiceCommand       `cmd:"" help:"Fit a modelled voice to a recording of your piano, or to a sampled one."`
	Performance calibratePerformanceCommand `cmd:"" help:"Fit a piano, with its touch, dampers and pedal, to recorded music and its MIDI."`
	Resonance   calibrateResonanceCommand   `cmd:"" help:"Fit the resonator bank to impulse responses."`
	Pedal       calibratePedalCommand       `cmd:"" help:"Learn your sustain pedal from one press."`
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
