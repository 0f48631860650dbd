package engine

import (
	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/engine/output"
	"github.com/aliquot-piano/aliquot/engine/resonance"
	"github.com/aliquot-piano/aliquot/engine/soundboard"
	"github.com/aliquot-piano/aliquot/internal/compass"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/simd"
)

// instrument is everything that rings: a voice, its sympathetic strings, its soundboard and its room.
type instrument struct {
	voice     Voice
	info      VoiceInfo
	mechanism *action.Mechanism
	resonance resonance.Model   // nil when off
	board     *soundboard.Board // nil under a radiated voice
	room      *output.Room      // nil when off

	bus      Bus
	drive    resonance.Input
	force    *simd.Block
	sympathy []simd.Row
	rows     []simd.Row // left and right
	dirty    bool       // the buffers hold sound
}

func newInstrument(voice Voice, p *Params, rate float64) *instrument {
	info := voice.Info()
	for key, tuning := range info.Tunings {
		if !(tuning.FirstHz > 0) {
			info.Tunings[key] = Tuning{FirstHz: compass.Hz(float64(key + LowestNote))}
		}
	}
	in := &instrument{
		voice: voice, resonance: resonance.New(p.Resonance, &info.Tunings, rate), room: output.NewRoom(p.Room, rate),
		info: info, mechanism: action.NewMechanism(rate),
		force: simd.New[simd.Block](), sympathy: simd.Make[simd.Row](2), rows: simd.Make[simd.Row](2),
	}
	if info.OwnResonance {
		in.resonance = nil
	}
	if !info.Radiated {
		in.board = soundboard.New(p.Soundboard, rate)
	}
	in.drive = resonance.Input{Force: in.force, Struck: &in.bus.Sounding}
	return in
}

// render leaves one block in rows, and reports whether it holds any sound.
func (in *instrument) render(gesture *Gesture) bool {
	if in.dirty {
		in.bus, *in.force = Bus{}, simd.Block{}
		clear(in.rows)
	}
	sound := in.voice.Render(gesture, &in.bus)
	if sound {
		in.takeBus()
	}
	sound = in.makeNoises(gesture.Noises) || sound
	in.drive.Silent, in.drive.Dampers = !sound, &gesture.Dampers
	if in.resonance == nil || !in.resonance.Process(&in.drive, in.sympathy) {
		clear(in.sympathy)
	} else if sound = true; in.board == nil {
		dsp.AddRows(in.rows, in.sympathy)
	}
	if in.board != nil {
		for t := range in.force {
			in.force[t][soundboard.ResonanceLane], in.force[t][soundboard.ResonanceLane+1] = in.sympathy[0][t], in.sympathy[1][t]
		}
		sound = in.board.Process(in.force, !sound, in.rows)
	}
	if in.room != nil {
		sound = in.room.Process(in.rows, !sound)
	}
	in.dirty = sound
	return sound
}

func (in *instrument) takeBus() {
	in.rows[0], in.rows[1] = in.bus.Left, in.bus.Right
	for t := range in.force {
		*(*[Regions]float32)(in.force[t][:]) = in.bus.Force[t]
	}
}

func (in *instrument) makeNoises(noises action.Noises) bool {
	if in.info.OwnPedalNoise {
		noises.Brush, noises.Thud = 0, 0
	}
	if in.info.OwnDamperNoise {
		noises.Landing = 0
	}
	var air, body simd.Row
	if !in.mechanism.Process(noises, &air, &body) {
		return false
	}
	for t, x := range air {
		in.rows[0][t], in.rows[1][t], in.force[t][resonance.BodyLane] = in.rows[0][t]+x, in.rows[1][t]+x, body[t]
	}
	return true
}

func (in *instrument) clear() {
	in.voice.Clear()
	in.mechanism.Clear()
	if in.resonance != nil {
		in.resonance.Clear()
	}
	if in.board != nil {
		in.board.Clear()
	}
	if in.room != nil {
		in.room.Clear()
	}
}
