package voices

import (
	"io"
	"slices"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
)

// Regulated is a voice that takes up changes as it plays.
type Regulated interface {
	// Regulate hands the running voice a preset that differs from its last only in parameters that are
	// live on it, and returns its description from then on. It is not for the callback.
	Regulate(preset *configs.Preset) (engine.VoiceInfo, error)
}

// Change brings a running engine from one preset to the next, and builds only the stages that the table of
// parameters calls for. Current is the voice that plays the first preset; the result plays the second.
// On an error the piano is as it was.
func Change(e *engine.Engine, current engine.Voice, before, after *configs.Preset, host engine.Host) (engine.Voice, error) {
	if err := after.Validate(); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(configs.Changed(before, after), func(p configs.Param) bool { return p.Cost(after.Voice) == configs.RebuildsVoice }) &&
		!adjusted(current, before, after) {
		return replace(e, after, host)
	}
	regulated, ok := current.(Regulated)
	if !ok {
		return current, e.Change(nil, after.Engine)
	}
	info, err := regulated.Regulate(after)
	if err != nil {
		return nil, err
	}
	return current, e.Regulate(info, after.Engine)
}

// adjusted offers a change to a voice that the table does not know, and reports whether that has taken it.
func adjusted(current engine.Voice, before, after *configs.Preset) bool {
	adjustable, ok := current.(Adjustable)
	return ok && before.Voice == after.Voice && adjustable.Adjust(before, after)
}

func replace(e *engine.Engine, preset *configs.Preset, host engine.Host) (engine.Voice, error) {
	voice, err := New(preset, host)
	if err != nil {
		return nil, err
	}
	if err := e.Change(voice, preset.Engine); err != nil {
		if closer, ok := voice.(io.Closer); ok {
			_ = closer.Close()
		}
		return nil, err
	}
	return voice, nil
}
