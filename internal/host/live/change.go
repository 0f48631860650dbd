package live

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/voices"
)

// Preset is a copy of what is playing.
func (r *Session) Preset() (preset configs.Preset) {
	r.with(func() { preset = *r.preset })
	return preset
}

// Kept is Preset with all that a new voice would need to be as this one is.
func (r *Session) Kept() configs.Preset {
	r.work.Lock()
	defer r.work.Unlock()
	return r.kept()
}

func (r *Session) kept() configs.Preset {
	preset := *r.preset
	if adjustable, ok := r.voice.(voices.Adjustable); ok {
		adjustable.Keep(&preset)
	}
	return preset
}

// Set applies NAME=VALUE settings together. On an error the piano is as it was.
func (r *Session) Set(settings ...string) error {
	r.work.Lock()
	defer r.work.Unlock()
	next := *r.preset
	if slices.ContainsFunc(settings, func(s string) bool { return strings.HasPrefix(s, "plugin.preset=") }) {
		next.Plugin.State, next.Plugin.Controls = "", nil // or they would hide it
	}
	if err := r.become(&next, settings); err != nil {
		return err
	}
	for _, setting := range settings { // a later preset no longer gets the older value
		name, _, _ := strings.Cut(setting, "=")
		r.options.Set = slices.DeleteFunc(slices.Clone(r.options.Set), func(old string) bool { return strings.HasPrefix(old, name+"=") })
	}
	return nil
}

// Save writes what is playing as one of the user's presets, which it then is.
func (r *Session) Save(name string) error {
	r.work.Lock()
	defer r.work.Unlock()
	saved, path := r.kept(), folders.Preset(name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	if err := saved.Save(path, ""); err != nil {
		return err
	}
	saved.Name, saved.File = name, path
	written := writtenAt(path)
	r.with(func() { r.preset, r.written = &saved, written })
	r.notify("saved " + path)
	return nil
}

// Voices lists those that the preset has all that they need for.
func (r *Session) Voices() []string {
	preset := r.Preset()
	return slices.DeleteFunc(voices.Names(), func(name string) bool {
		return name == "sample" && preset.Samples.Path == "" || name == "lv2" && preset.Plugin.URI == ""
	})
}

// Load changes to a preset, by name or file. On an error the piano is as it was.
func (r *Session) Load(name string) error {
	next, err := configs.Load(name)
	if err != nil {
		return err
	}
	written := writtenAt(next.File)
	r.work.Lock()
	defer r.work.Unlock()
	keep := r.options.KeepVoice && next.Samples.Path == "" && next.Plugin.URI == ""
	if keep {
		next.Voice, next.Samples, next.Plugin = r.preset.Voice, r.preset.Samples, r.preset.Plugin
	}
	if err := r.become(next, r.options.Set); err != nil {
		return err
	}
	r.with(func() { r.options.KeepVoice, r.written = keep, written })
	return nil
}

// Params lists every parameter, with those of the voice.
func (r *Session) Params() []configs.Param {
	var voice engine.Voice
	r.with(func() { voice = r.voice })
	return voices.Params(voice)
}

func (r *Session) become(next *configs.Preset, settings []string) (err error) {
	for _, setting := range settings {
		if err := next.Apply(setting); err != nil {
			return err
		}
	}
	if err := next.Validate(); err != nil {
		return err
	}
	var voice engine.Voice
	if live, ok := r.voice.(voices.Adjustable); !sameVoice(*r.preset, *next) && (!ok || !live.Adjust(r.preset, next)) {
		defer r.progress(-1)
		if voice, err = voices.New(next, r.host); err != nil {
			return err
		}
	}
	if err := r.engine.Change(voice, next.Engine); err != nil {
		return err
	}
	r.with(func() {
		if r.preset, r.edition = next, r.edition+1; voice != nil {
			r.voice = voice
		}
	})
	return nil
}

// sameVoice compares all that a voice reads of a preset.
func sameVoice(a, b configs.Preset) bool {
	for _, p := range []*configs.Preset{&a, &b} {
		var read engine.Params
		if p.Voice != "waveguide" {
			read.Soundboard.DecayMS, read.Damper.HighestNote = p.Engine.Soundboard.DecayMS, p.Engine.Damper.HighestNote
		}
		p.Name, p.File, p.Engine = "", "", read
	}
	return reflect.DeepEqual(&a, &b)
}
