package sample

import (
	"slices"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
)

// switches are the library's key switches, by MIDI note.
type switches struct {
	silent  [128]bool // The switch plays nothing itself.
	chooses [128]bool // The switch stays on until another is pressed.
	held    bool      // Some region asks which keys are down.
}

// findSwitches sets aside the switches that lie off the keyboard, or on a key that has no sound.
func (v *voice) findSwitches() {
	for note, switches := range v.library.SwitchKeys {
		key := note - engine.LowestNote
		plays := key >= 0 && key < engine.Keys && slices.ContainsFunc(v.keys[key].zones, func(z *zone) bool { return z.Sample != nil })
		_, v.switches.chooses[note] = v.library.Switches[note]
		v.switches.silent[note] = switches && !plays
	}
	for i := range v.library.Regions {
		for _, g := range v.library.Regions[i].Gates {
			v.switches.held = v.switches.held || g.Control >= opcode.HeldControl
		}
	}
}

// Switches makes the voice an engine.Switched.
func (v *voice) Switches() [128]bool { return v.switches.silent }

func (v *voice) choose(note int) {
	if v.switches.chooses[note] {
		v.controls.values[opcode.SwitchControl] = float64(note)
	}
}

// holdKeys shows the regions which of the keys that play are down.
func (v *voice) holdKeys(keys *[engine.Keys]bool) {
	for key, down := range keys {
		switch note := key + engine.LowestNote; {
		case v.switches.silent[note]:
		case down:
			v.controls.values[opcode.HeldControl+note] = 127
		default:
			v.controls.values[opcode.HeldControl+note] = 0
		}
	}
}
