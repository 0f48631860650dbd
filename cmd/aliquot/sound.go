package main

import (
	"fmt"
	"strings"

	"github.com/aliquot-piano/aliquot/configs"
)

// presetFlags choose a preset, and change it.
type presetFlags struct {
	Preset string   `predictor:"preset" placeholder:"NAME|FILE" help:"concert, salamander, parlour, electric, felt, pop, honky-tonk, grand, mellow, bright, upright, plain, one of yours, or a TOML file."`
	Set    []string `placeholder:"KEY=VALUE" sep:"none" help:"Change a parameter; 'aliquot params' lists them."`
}

// otherPreset is what any voice but the modal one plays unless a preset is named.
const otherPreset = "grand"

func (f *presetFlags) load() (*configs.Preset, error) {
	if f.Preset != "" {
		return f.change(configs.Load(f.Preset))
	}
	preset, err := f.change(configs.LoadBuiltIn(configs.Default))
	if err == nil && preset.Voice != "modal" {
		return f.change(configs.LoadBuiltIn(otherPreset))
	}
	return preset, err
}

func (f *presetFlags) change(preset *configs.Preset, err error) (*configs.Preset, error) {
	if err != nil {
		return nil, err
	}
	return preset, applySettings(preset, f.Set)
}

// soundFlags choose the piano.
type soundFlags struct {
	presetFlags

	Voice   string `predictor:"voice" placeholder:"NAME" help:"modal, waveguide, commuted, sample or lv2."`
	Samples string `xor:"source" placeholder:"PATH" help:"Play an SFZ file, a SoundFont (SF2 or SF3) or a folder of notes."`
	Plugin  string `xor:"source" placeholder:"URI" help:"Play an LV2 instrument, by URI or name; 'aliquot plugins' lists them."`
}

// settings are the flags as NAME=VALUE.
func (f *soundFlags) settings() []string { return append(f.voiceSettings(), f.Set...) }

// voiceSettings choose the voice. Naming a library or a plug-in does, by flag or by --set.
func (f *soundFlags) voiceSettings() (settings []string) {
	for _, setting := range f.Set {
		name, value, _ := strings.Cut(setting, "=")
		voice := map[string]string{"samples.path": "sample", "plugin.uri": "lv2"}[name]
		if voice != "" && value != "" {
			settings = append(settings, "voice="+voice)
		}
	}
	if f.Samples != "" {
		settings = append(settings, "voice=sample", "samples.path="+f.Samples)
	}
	if f.Plugin != "" {
		settings = append(settings, "voice=lv2", "plugin.uri="+f.Plugin)
	}
	if f.Voice != "" {
		settings = append(settings, "voice="+f.Voice)
	}
	return settings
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
