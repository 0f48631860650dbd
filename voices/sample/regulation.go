package sample

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/samples"
)

// regulation is what a player can change while the library sounds. Only the callback touches one that has been handed over.
type regulation struct {
	cents     [engine.Keys]float64 // from the library's own pitches
	gain      float64
	undamped  int // the first key with no damper
	polyphony int
	starts    *controlValues // where the library's controllers and key switch start
	// notes has room for the polyphony. It never shrinks, and a longer one starts with the same notes.
	notes []*note
}

// regulator makes regulations off the callback, and holds what was measured of the library.
type regulator struct {
	latest atomic.Pointer[regulation]
	tell   func(string)

	notes     []*note // all that have been made
	keySwitch string  // samples.switch, as last chosen
	pitches   map[*samples.File]*analysis.Pitch
	// natural is how the library is tuned with its controllers at starts.
	natural [engine.Keys]engine.Tuning
	starts  *controlValues
	// blowDB is VoiceInfo.BlowDB as it was measured, with samples.gain_db at measuredGainDB.
	blowDB         [engine.Keys]float64
	hasBlow        [engine.Keys]bool
	measuredGainDB float64
}

// Regulate implements voices.Regulated. A key takes up its tuning at its next strike, and notes that sound glide to a new level.
func (v *voice) Regulate(preset *configs.Preset) (engine.VoiceInfo, error) {
	starts, err := v.startingControls(&preset.Samples)
	if err != nil {
		return v.info, err
	}
	v.regulator.latest.Store(v.newRegulation(preset, starts))
	return v.info, nil
}

// startingControls is where a preset puts the library's controllers and key switch.
func (v *voice) startingControls(p *configs.Samples) (*controlValues, error) {
	library := *v.library // a copy, since the callback reads the original
	library.Problems = nil
	if err := library.ChooseSwitch(p.Switch); err != nil {
		return nil, fmt.Errorf("samples.switch: %w", err)
	}
	if p.Switch != v.regulator.keySwitch {
		v.regulator.keySwitch = p.Switch
		for _, problem := range library.Problems {
			v.regulator.tell(problem)
		}
	}
	for _, control := range p.Controls {
		library.Controls[int(control[0])] = control[1]
	}
	starts := new(controlValues)
	for number := range starts {
		starts[number] = library.Start(number)
	}
	return starts, nil
}

// newRegulation also brings the voice's Info up to date.
func (v *voice) newRegulation(preset *configs.Preset, starts *controlValues) *regulation {
	p, maker := &preset.Samples, v.regulator
	r := &regulation{
		gain: dsp.Gain(p.GainDB - samples.HeadroomDB), polyphony: p.Polyphony, starts: starts,
		undamped: preset.Engine.Damper.HighestNote - engine.LowestNote + 1,
	}
	if len(maker.notes) >= p.Polyphony+fadingNotes {
		r.notes = maker.latest.Load().notes
	} else {
		for len(maker.notes) < p.Polyphony+fadingNotes {
			maker.notes = append(maker.notes, newNote())
		}
		r.notes = slices.Clone(maker.notes)
	}
	if maker.starts == nil || *maker.starts != *starts { // a controller may choose other samples, or tune them
		maker.starts = starts
		maker.natural = v.naturalTunings(starts)
	}
	r.cents, v.info.Tunings = retune(&maker.natural, &preset.Piano.Tuning)
	v.info.Unmapped = preset.Piano.Tuning.Unmapped()
	for key, has := range &maker.hasBlow {
		if has {
			v.info.BlowDB[key] = maker.blowDB[key] + p.GainDB - maker.measuredGainDB
		}
	}
	return r
}

// takeRegulation moves the running voice to the latest regulation.
func (v *voice) takeRegulation() {
	before, after := v.regulation, v.regulator.latest.Load()
	if after == before {
		return
	}
	v.regulation = after
	if len(after.notes) > len(v.notes) {
		copy(after.notes, v.notes)
		v.notes = after.notes
	}
	if after.gain != before.gain {
		for _, n := range v.notes[:v.active] {
			n.trim *= after.gain / before.gain
		}
		v.controls.changes++
	}
	if *after.starts != *before.starts {
		v.moveControls(before.starts, after.starts)
	}
}

// moveControls sets the controllers whose start has changed, and leaves the others where MIDI put them. It triggers no sample.
func (v *voice) moveControls(before, after *controlValues) {
	for number, value := range after {
		if value != before[number] {
			v.controls.values[number] = value
		}
	}
	v.controls.changes++
	for _, z := range v.triggered {
		z.inside = v.controls.anyOpen(z.Triggers)
	}
}
