package learn

import (
	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

// setUpSeconds is how near other messages come to a program change that is part of a song's set-up.
const setUpSeconds = 0.05

// Programs finds the program changes that choose a preset. Those of drum parts never do. When the
// player has named a preset, a song's do not either, though a sequencer plays it through a port:
// they follow a reset, or come among other messages, where a button on a keyboard sends one alone.
type Programs struct {
	// Pinned says that the player has named a preset.
	Pinned bool

	parts midi.Parts

	waiting    bool
	number     int
	at, others float64 // These are the times of the program change and of the last other message.
}

// Hear takes the next message.
func (p *Programs) Hear(e midiio.Timed, params action.MIDIParams) {
	p.parts.Hear(e.Status, e.Data1, e.Data2)
	kind := e.Status &^ 15
	crowded := p.others > 0 && e.Seconds-p.others < setUpSeconds
	switch {
	case midi.Releases(e.Status, e.Data2), kind == midi.ControlChange && (e.Data1 == midi.Bank || e.Data1 == midi.BankFine):
		return
	case p.Pinned && (crowded || p.parts.Standard() != midi.Unset):
		p.waiting = p.waiting && e.Seconds-p.at >= setUpSeconds
	case kind == midi.ProgramChange && params.Programs && params.Hears(e.Status) && (params.Channel != 0 || !p.parts.Kit(e.Status&15)):
		p.waiting = true
		p.number = int(e.Data1)
		p.at = e.Seconds
	}
	p.others = e.Seconds
}

// Chosen returns each program once, when it is clear that the player means it.
func (p *Programs) Chosen(now float64) (number int, chosen bool) {
	chosen = p.waiting && (!p.Pinned || now-p.at > 2*setUpSeconds)
	if chosen {
		p.waiting = false
	}
	return p.number, chosen
}
