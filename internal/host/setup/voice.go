package setup

import "github.com/aliquot-piano/aliquot/configs"

// CanPlay reports whether a preset names the library or plug-in that a voice needs, if it needs any.
func CanPlay(preset *configs.Preset, voice string) bool {
	switch voice {
	case "sample":
		return preset.Samples.Path != ""
	case "lv2":
		return preset.Plugin.URI != ""
	}
	return true
}

// ModelledVoice is the voice that plays a preset without a library or plug-in.
func ModelledVoice(preset *configs.Preset) string {
	switch {
	case !needsSource(preset.Voice):
		return preset.Voice
	case preset.Piano.HasModes():
		return "modal"
	}
	return "waveguide"
}

func needsSource(voice string) bool { return voice == "sample" || voice == "lv2" }

// hasSource reports whether a preset plays a library or a plug-in.
func hasSource(preset *configs.Preset) bool {
	return needsSource(preset.Voice) && CanPlay(preset, preset.Voice)
}

// namesSource reports whether a preset names a library or a plug-in.
func namesSource(preset *configs.Preset) bool {
	return preset.Samples.Path != "" || preset.Plugin.URI != ""
}
