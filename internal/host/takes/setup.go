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
	case kind == midi.KeyPressure, kind == midi.NoteOn, kind == midi.NoteOff:
		s.messages = slices.DeleteFunc(s.messages, func(old []midiio.Timed) bool {
			return old[0].Status == midi.KeyPressure|e.Status&15 && old[0].Data1 == e.Data1
		})
		if !midi.PressesSilently(e.Status, e.Data2) {
			return
		}
	case kind == midi.ControlChange && e.Data1 == midi.Sustain && midi.IsHalfStep(float64(e.Data2)):
		// The value before it stays, since that tells a three-step pedal from a continuous one.
		s.messages = slices.DeleteFunc(s.messages, func(old []midiio.Timed) bool {
			return old[0].Status == e.Status && old[0].Data1 == e.Data1 && midi.IsHalfStep(float64(old[0].Data2))
		})
	case kind == midi.PitchBend, kind == midi.ControlChange && slices.Contains(positions, e.Data1):
		s.messages = slices.DeleteFunc(s.messages, func(old []midiio.Timed) bool {
			return old[0].Status == e.Status && (kind == midi.PitchBend || old[0].Data1 == e.Data1)
		})
	case kind == midi.ControlChange && e.Data1 >= midi.SoundOff:
		s.forgetSilentKeys(e.Status & 15)
		return
	case kind != midi.ControlChange || !slices.Contains(steps, e.Data1):
		return
	}
	if kind == midi.ControlChange && e.Data1 == midi.Reset {
		s.forgetSilentKeys(e.Status & 15)
	}
	s.messages = append(s.messages[max(len(s.messages)+1-mostSetup, 0):], message)
}

func (s *setup) forgetSilentKeys(channel byte) {
	s.messages = slices.DeleteFunc(s.messages, func(old []midiio.Timed) bool { return old[0].Status == midi.KeyPressure|channel })
}
