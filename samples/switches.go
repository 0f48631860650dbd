package samples

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
)

// setSwitch takes an opcode of the key switches. Those that choose a region become its gates.
func (s *sfz) setSwitch(r *Region, name string, note float64) bool {
	if note < 0 || note > 127 {
		return note == -1 // the format's word for none
	}
	switch only := (opcode.Range{Low: note, High: note}); name {
	case "sw_last":
		*r.gate(opcode.SwitchControl) = only
	case "sw_lolast":
		r.gate(opcode.SwitchControl).Low = note
	case "sw_hilast":
		r.gate(opcode.SwitchControl).High = note
	case "sw_previous":
		*r.gate(opcode.PreviousControl) = only
	case "sw_down":
		r.setHeld(int(note), 127)
	case "sw_up":
		r.setHeld(int(note), 0)
	case "sw_default":
		s.Switch = int(note)
	case "sw_lokey":
		s.switchRange.Low = min(s.switchRange.Low, note)
	case "sw_hikey":
		s.switchRange.High = max(s.switchRange.High, note)
	default:
		return false
	}
	return true
}

// setHeld asks for a key to be down or up, in place of the key that a header above has asked that of.
func (r *Region) setHeld(note int, value float64) {
	state := opcode.Range{Low: value, High: value}
	edit(&r.Gates, opcode.Gate{Range: state}, func(g opcode.Gate) bool {
		return g.Control >= opcode.HeldControl && g.Range == state
	}).Control = opcode.HeldControl + note
}

// listSwitches notes the keys that a finished region listens to.
func (s *sfz) listSwitches(r *Region) {
	for _, g := range r.Gates {
		switch {
		case g.Control >= opcode.HeldControl:
			s.SwitchKeys[g.Control-opcode.HeldControl] = true
		case g.Control == opcode.PreviousControl:
			s.SwitchKeys[int(g.Low)] = true
		case g.Control == opcode.SwitchControl:
			if s.Switch < 0 { // until an sw_default says otherwise
				s.Switch = int(g.Low)
			}
			for note := int(g.Low); note <= int(g.High); note++ {
				s.SwitchKeys[note] = true
				if s.Switches[note] == "" {
					s.Switches[note] = s.labels[s.level]
				}
			}
		}
	}
}

func (s *sfz) finishSwitches() {
	for note := int(s.switchRange.Low); note <= int(s.switchRange.High); note++ {
		s.SwitchKeys[note] = true
	}
	_, listed := s.Switches[s.Switch]
	if !listed && len(s.Switches) > 0 { // a default that turns them all off
		s.Switches[s.Switch] = ""
		s.SwitchKeys[s.Switch] = true
	}
}

// Start is where a controller of a gate or a mod starts. Those from len(Controls) on are the key switches.
func (l *Library) Start(control int) float64 {
	switch {
	case control < opcode.Controls:
		return l.Controls[control]
	case control == opcode.FullControl:
		return 127
	case control == opcode.SwitchControl:
		return float64(l.Switch)
	case control == opcode.PreviousControl:
		return -1
	}
	return 0
}

// SwitchNames lists the key switches in rising order, each as its note and its label.
func (l *Library) SwitchNames() (names []string) {
	for _, note := range slices.Sorted(maps.Keys(l.Switches)) {
		names = append(names, strings.TrimSpace(piano.Name(note)+" "+l.Switches[note]))
	}
	return names
}

// ChooseSwitch sets the key switch that the library starts with, by its label, or its note's name or number. Empty leaves it alone.
func (l *Library) ChooseSwitch(wish string) error {
	if wish == "" {
		return nil
	}
	if len(l.Switches) == 0 {
		l.Problems = append(l.Problems, fmt.Sprintf("the library has no key switches, so %q chooses nothing", wish))
		return nil
	}
	wanted, isNote := piano.Parse(wish)
	if number, err := strconv.Atoi(wish); err == nil {
		wanted, isNote = number, true
	}
	notes := slices.Sorted(maps.Keys(l.Switches))
	i := slices.IndexFunc(notes, func(note int) bool { return strings.EqualFold(wish, l.Switches[note]) || isNote && note == wanted })
	if i < 0 && isNote {
		return fmt.Errorf("%s is not a key switch; choose from: %s", wish, text.List(l.SwitchNames()))
	} else if i < 0 {
		var err error
		i, err = text.Pick("key switch", wish, l.SwitchNames())
		if err != nil {
			return err
		}
	}
	l.Switch = notes[i]
	return nil
}
