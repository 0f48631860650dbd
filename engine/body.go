package engine

import (
	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/engine/resonance"
	"github.com/aliquot-piano/aliquot/engine/soundboard"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// resonanceShedding is the Gesture.LoadShedding from which the sympathetic strings are damped.
const resonanceShedding = 2

var dampersDown [Keys]Damper

// body is what a voice sets ringing inside the case: sympathetic strings and soundboard.
type body struct {
	resonance resonance.Model   // nil when off
	board     *soundboard.Board // nil under a radiated voice

	// A change of level only changes how hard the strings are driven, so that what rings goes on.
	builtResonanceDB float64
	resonanceGain    glide
	scaled           *simd.Block

	// The keys from ownFrom up are not driven, as if they had been struck.
	ownFrom int
	struck  [Keys]bool

	drive    resonance.Input
	sympathy []simd.Row
	rows     []simd.Row // left and right
}

func newBody(p *Params, info *VoiceInfo, rate float64) *body {
	b := &body{
		builtResonanceDB: p.Resonance.LevelDB, resonanceGain: newGlide(1, rate), scaled: simd.New[simd.Block](),
		drive: resonance.Input{Force: simd.New[simd.Block]()}, sympathy: simd.Make[simd.Row](2), rows: simd.Make[simd.Row](2),
	}
	if !info.OwnResonance {
		strings := p.Resonance
		strings.UnderHz = info.ForceHz
		b.resonance = resonance.New(strings, &info.Tunings, rate)
	}
	if !info.Radiated {
		b.board = soundboard.New(p.Soundboard, rate)
	}
	b.regulate(p, info)
	return b
}

// regulate takes up the parameters that are live, and the voice's tunings.
func (b *body) regulate(p *Params, info *VoiceInfo) {
	b.resonanceGain.target = float32(dsp.Gain(p.Resonance.LevelDB - b.builtResonanceDB))
	b.ownFrom = Keys
	if info.OwnTreble {
		b.ownFrom = dsp.Clamp(p.Damper.HighestNote-LowestNote+1, 0, Keys)
	}
	for key := b.ownFrom; key < Keys; key++ {
		b.struck[key] = true
	}
	tunings := info.openTunings()
	resonance.Retune(b.resonance, &tunings)
}

// ring leaves the sympathetic strings' block in sympathy.
func (b *body) ring() bool {
	drive := &b.drive
	from, to := b.resonanceGain.next(drive.Silent)
	if !drive.Silent && (from != 1 || to != 1) {
		force := drive.Force
		for t := range force {
			b.scaled[t] = force[t]
			simd.Scale(b.scaled[t][:], from+(to-from)*float32(t+1)/BlockFrames)
		}
		drive.Force = b.scaled
		defer func() { drive.Force = force }()
	}
	return b.resonance.Process(drive, b.sympathy)
}

// take is given the next block, or silence.
func (b *body) take(bus *Bus, shake *simd.Row, sound bool) {
	force := b.drive.Force
	b.drive.Silent = !sound
	if !sound {
		*force, b.rows[0], b.rows[1] = simd.Block{}, simd.Row{}, simd.Row{}
		return
	}
	b.rows[0], b.rows[1] = bus.Left, bus.Right
	for t := range force {
		regions := bus.Force[t] // a copy of its own spares the call that an overlap would need
		*(*[Regions]float32)(force[t][:]), force[t][resonance.BodyLane] = regions, shake[t]
	}
}

// share keeps some of each frame that two bodies have both taken, and leaves the other the rest.
func (b *body) share(other *body, gains *simd.Row) {
	for t, gain := range gains {
		for lane := range resonance.BodyLane + 1 {
			b.drive.Force[t][lane] *= gain
			other.drive.Force[t][lane] *= 1 - gain
		}
		for side := range b.rows {
			b.rows[side][t] *= gain
			other.rows[side][t] *= 1 - gain
		}
	}
}

// process leaves one block in rows, and reports whether it holds any sound.
func (b *body) process(gesture *Gesture, law *action.DamperLaw, struck *[Keys]bool, stopwatch *stopwatch) bool {
	sound := !b.drive.Silent
	b.drive.Cents = gesture.OpenCents
	b.drive.Law = law
	copy(b.struck[:b.ownFrom], struck[:])
	b.drive.Dampers, b.drive.Struck = &gesture.Dampers, &b.struck
	if gesture.LoadShedding() >= resonanceShedding {
		b.drive.Dampers = &dampersDown
	}
	if b.resonance == nil || !b.ring() {
		b.sympathy[0], b.sympathy[1] = simd.Row{}, simd.Row{}
	} else {
		sound = true
		if b.board == nil {
			dsp.AddRows(b.rows, b.sympathy)
		}
	}
	stopwatch.lap(StageResonance)
	if b.board != nil {
		b.board.Listen(gesture)
		force, left, right := b.drive.Force, &b.sympathy[0], &b.sympathy[1]
		for t := 0; sound && t < BlockFrames; t++ {
			force[t][soundboard.ResonanceLane], force[t][soundboard.ResonanceLane+1] = left[t], right[t]
		}
		sound = b.board.Process(force, !sound, b.rows)
	}
	stopwatch.lap(StageSoundboard)
	return sound
}

func (b *body) scale(gain float32) {
	resonance.Scale(b.resonance, gain)
	if b.board != nil {
		b.board.Scale(gain)
	}
}

func (b *body) clear() {
	if b.resonance != nil {
		b.resonance.Clear()
	}
	if b.board != nil {
		b.board.Clear()
	}
}
