package performance

import (
	"context"
	"errors"
	"strconv"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/host/offline"
	"github.com/aliquot-piano/aliquot/internal/measure/regulation"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

const (
	renderRate = 48000
	// step is the time from one frame of a spectrogram to the next.
	step = regulation.StepSeconds
	// A key that is played alone is struck after probeLeadFrames, so that its first window is whole.
	probeLeadFrames = 2
)

// dryPiano plays a preset with no room, well clear of the limiter. The caller closes it.
type dryPiano struct{ *offline.Piano }

func newDryPiano(preset *configs.Preset) (dryPiano, error) {
	dry := *preset
	if err := errors.Join(dry.Set("room.level", "0"), dry.Set("output.gain_db", "-12")); err != nil {
		return dryPiano{}, err
	}
	p, err := offline.New(&dry, renderRate, nil)
	return dryPiano{p}, err
}

// strike is the sound of one key that is held for some seconds.
func (p dryPiano) strike(key, velocity int, seconds float64) analysis.Sound {
	p.Silence()
	event := midiio.Timed{Seconds: probeLeadFrames * step, Status: midi.NoteOn, Data1: byte(key + piano.LowestNote), Data2: byte(velocity)}
	left, right := p.Record([]midiio.Timed{event}, event.Seconds+seconds)
	return analysis.Sound{Rate: renderRate, Left: left, Right: right}
}

// spectrogram plays a song for some frames. It holds only a block of the sound at a time.
func (p dryPiano) spectrogram(ctx context.Context, song *midiio.Song, frames int) (regulation.Spectrogram, error) {
	const blockFrames, marginFrames, frameSamples = 500, 3, int(step * renderRate)
	made := make(regulation.Spectrogram, 0, frames+blockFrames)
	held := analysis.Sound{Rate: renderRate, Left: make([]float32, marginFrames*frameSamples), Right: make([]float32, marginFrames*frameSamples)}
	take := func(left, right []float32) error {
		held.Left, held.Right = append(held.Left, left...), append(held.Right, right...)
		if len(held.Left) > (blockFrames+2*marginFrames)*frameSamples {
			made = append(made, regulation.NewSpectrogram(held)[marginFrames:][:blockFrames]...)
			held.Left, held.Right = append(held.Left[:0], held.Left[blockFrames*frameSamples:]...), append(held.Right[:0], held.Right[blockFrames*frameSamples:]...)
		}
		return nil
	}
	p.Silence()
	_, err := p.Play(ctx, song, take)
	silence := make([]float32, 10*frameSamples)
	for err == nil && len(made) < frames {
		err = take(silence, silence)
	}
	return made[:min(frames, len(made))], err
}

// usualVelocities is each key's median velocity, or 0 if it was not played.
func usualVelocities(pieces []*piece) (usual [piano.Keys]int) {
	var all [piano.Keys][]float64
	for _, p := range pieces {
		for _, n := range p.notes {
			all[n.key] = append(all[n.key], float64(n.velocity))
		}
	}
	for key := range usual {
		usual[key] = int(analysis.Median(all[key]))
	}
	return usual
}

// acts reports whether a key's parameter changes a preset's sound. A modal voice with no modes of its own plays another piano's keys.
func acts(preset *configs.Preset, name string) bool {
	param, err := configs.Describe("keys.C4." + name)
	return err == nil && param.ActsOn(preset.Voice) && (preset.Voice != "modal" || preset.Piano.HasModes())
}

// limited is a value brought into the range of a parameter, with no more figures than matter.
func limited(name string, value float64) float64 {
	param, _ := configs.Describe(name)
	short, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 5, 64), 64)
	return dsp.Clamp(short, param.Min, param.Max)
}
