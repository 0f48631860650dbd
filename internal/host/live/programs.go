package live

import (
	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

// setUpSeconds is how near other messages come to a program change that is part of a song's set-up.
const setUpSeconds = 0.05

// programs finds the program changes that choose a preset. Those of drum parts never do. When the
// player has named a preset, a song's do not either, though a sequencer plays it through a port:
// they follow a reset, or come among other messages, where a button on a keyboard sends one alone.
type programs struct {
	pinned bool
	parts  midi.Parts

	waiting    bool
	number     int
	at, others float64 // when it came, and when any other message last did
}

func (p *programs) hear(e midiio.Timed, params action.MIDIParams) {
	p.parts.Hear(e.Status, e.Data1, e.Data2)
	kind, crowded := e.Status&^15, p.others > 0 && e.Seconds-p.others < setUpSeconds
	switch {
	case midi.Releases(e.Status, e.Data2), kind == midi.ControlChange && (e.Data1 == midi.Bank || e.Data1 == midi.BankFine):
		return
	case p.pinned && (crowded || p.parts.Standard() != midi.Unset):
		p.waiting = p.waiting && e.Seconds-p.at >= setUpSeconds
	case kind == midi.ProgramChange && params.Programs && params.Hears(e.Status) && (params.Channel != 0 || !p.parts.Kit(e.Status&15)):
		p.waiting, p.number, p.at = true, int(e.Data1), e.Seconds
	}
	p.others = e.Seconds
}

// chosen returns a program once.
func (p *programs) chosen(now float64) (number int, chosen bool) {
	if chosen = p.waiting && (!p.pinned || now-p.at > 2*setUpSeconds); chosen {
		p.waiting = false
	}
	return p.number, chosen
}
