package panel

import (
	"cmp"
	"strings"

	"github.com/aliquot-piano/aliquot/configs"
)

var voiceWords = map[string]string{
	"modal": "The modal voice", "waveguide": "The waveguide voice", "commuted": "The commuted voice", "sample": "A sample library", "lv2": "A plug-in",
}

// inactive says why a parameter has no effect on a piano now. It is empty if the parameter has one.
func inactive(param configs.Param, piano *configs.Preset) string {
	if param.Name == "samples.path" || param.Name == "plugin.uri" { // These are how their voices are chosen.
		return ""
	}
	if !param.ActsOn(piano.Voice) {
		return notOnVoice(param.Name, piano.Voice)
	}
	tuning := &piano.Piano.Tuning
	room := &piano.Engine.Room
	switch param.Name {
	case "tuning.temperament":
		return when(tuning.Scala != "", "The Scala file replaces the temperament")
	case "tuning.pitch_hz", "tuning.stretch", "tuning.root":
		return when(tuning.KBM != "", "The keyboard map sets this")
	case "room.model":
		return when(room.File != "", "Your own room replaces the model")
	case "room.seconds":
		return when(room.File != "" || room.Model != "simple", "Only the simple room has a time to set")
	case "resonance.level_db", "resonance.spread", "resonance.modes":
		return when(piano.Engine.Resonance.Model == "off", "The resonance is off")
	}
	return ""
}

func when(holds bool, reason string) string {
	if holds {
		return reason
	}
	return ""
}

func notOnVoice(name, voice string) string {
	subject := cmp.Or(voiceWords[voice], "This voice")
	section, _, _ := strings.Cut(name, ".")
	switch {
	case section == "samples":
		return "No sample library is playing"
	case section == "plugin":
		return "No plug-in is playing"
	case section == "soundboard":
		return subject + " has the sound of its own soundboard"
	case section == "voicing" && (voice == "sample" || voice == "lv2"):
		return subject + " has no hammers to voice"
	case section == "tuning":
		return subject + " keeps its own tuning"
	}
	return subject + " does not use this"
}
