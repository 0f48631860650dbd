package takes

import (
	"slices"

	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

// mostSetup is how many messages a setup keeps. The oldest go first.
const mostSetup = 512

var (
	// Only the latest value of a position counts, but steps mean something only in their order.
	positions = []byte{midi.Bank, midi.Volume, midi.Expression, midi.Sustain, midi.Soft, midi.Reset}
	steps     = []byte{midi.DataEntry, midi.DataFine, midi.DataUp, midi.DataDown, midi.NRPN, midi.NRPNFine, midi.RPN, midi.RPNFine}
)

// setup is the messages that still shape the sound, which a new take starts with.
type setup struct {
	messages [][]midiio.Timed // each is one event, or the packets of an exclusive
	packets  []midiio.Timed
	whole    midi.Assembler
}

func (s *setup) add(e midiio.Timed) {
	e.Seconds = 0
	message := []midiio.Timed{e}
	kind := e.Status &^ 15
	switch {
	case kind == midi.System:
		if e.Status == midi.Exclusive {
			s.packets = nil
		}
		s.packets = append(s.packets, e)
		body := s.whole.Packet(e.Status, e.Data1, e.Data2)
		message = s.packets
		if body == nil {
			return
		} else if midi.IsReset(body) {
			s.messages = nil
		}
	case kind == midi.PitchBend, kind == midi.ControlChange && slices.Contains(positions, e.Data1):
		s.messages = slices.DeleteFunc(s.messages, func(old []midiio.Timed) bool {
			return old[0].Status == e.Status && (kind == midi.PitchBend || old[0].Data1 == e.Data1)
		})
	case kind != midi.ControlChange || !slices.Contains(steps, e.Data1):
		return
	}
	s.messages = append(s.messages[max(len(s.messages)+1-mostSetup, 0):], message)
}
