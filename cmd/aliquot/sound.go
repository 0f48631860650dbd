package main

import (
	"cmp"
	"fmt"

	"github.com/aliquot-piano/aliquot/configs"
)

// presetFlags choose a preset, and change it.
type presetFlags struct {
	Preset string   `predictor:"preset" placeholder:"NAME|FILE" help:"grand, mellow, bright, upright, one of yours, or a TOML file."`
	Set    []string `placeholder:"KEY=VALUE" sep:"none" help:"Change a parameter; 'aliquot params' lists them."`
}

func (f *presetFlags) load() (*configs.Preset, error) {
	preset, err := configs.Load(cmp.Or(f.Preset, configs.Default))
	if err != nil {
		return nil, err
	}
	return preset, applySettings(preset, f.Set)
}

// soundFlags choose the piano.
type soundFlags struct {
	presetFlags

	Voice   string `predictor:"voice" placeholder:"NAME" help:"waveguide, commuted, sample or lv2."`
	Samples string `placeholder:"PATH" help:"Play an SFZ file, an SF2 file or a folder of notes."`
	Plugin  string `placeholder:"URI" help:"Play an LV2 instrument; 'aliquot plugins' lists them."`
}

// settings are the flags as NAME=VALUE.
func (f *soundFlags) settings() (settings []string) {
	if f.Samples != "" {
		settings = append(settings, "voice=sample", "samples.path="+f.Samples)
	}
	if f.Plugin != "" {
		settings = append(settings, "voice=lv2", "plugin.uri="+f.Plugin)
	}
	if f.Voice != "" {
		settings = append(settings, "voice="+f.Voice)
	}
	return append(settings, f.Set...)
}

func (f *soundFlags) load() (*configs.Preset, error) {
	return (&presetFlags{f.Preset, f.settings()}).load()
}

func applySettings(preset *configs.Preset, settings []string) error {
	for _, setting := range settings {
		if err := preset.Apply(setting); err != nil {
			return fmt.Errorf("--set: %w", err)
		}
	}
	return preset.Validate()
}

// arguments are the flags again, for another run of the program.
func (f *soundFlags) arguments() []string {
	args := []string{"--preset=" + f.Preset}
	for _, setting := range f.settings() {
		args = append(args, "--set="+setting)
	}
	return args
}
