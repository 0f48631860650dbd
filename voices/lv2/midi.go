package lv2

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/aliquot-piano/aliquot/internal/native/bridge"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/native/lilv"
)

const (
	noteOff, noteOn, controlChange, programChange = 0x80, 0x90, 0xB0, 0xC0
	pressure, bend                                = 0xD0, 0xE0

	ccVolume, ccExpression, ccSustain, ccSostenuto, ccSoft = 7, 11, 64, 66, 67
	ccModulation, ccSoundOff, ccReset                      = 1, 120, 121

	// These follow the controllers in midiWriter.latest.
	latestBend, latestPressure = ccSoundOff, ccSoundOff + 1

	// sweepBlocks is how often all keys are looked at.
	sweepBlocks = 64
)

// midiWriter turns gestures back into MIDI, all on the first channel.
type midiWriter struct {
	pedalIsSwitch  atomic.Bool // CC64 is sent as 0 or 127
	down, sounding [engine.Keys]bool
	sustain        byte // as last sent
	silenceDue     bool
	resendDue      bool // the plug-in may have lost any message
	latest         [latestPressure + 1][3]byte
	blocks         int
	buffer         [lilv.MostMessages]bridge.Event
	count          int
}

func (p *midiWriter) send(frame int, status, data1, data2 byte) {
	if p.count < len(p.buffer) {
		p.buffer[p.count] = bridge.Event{Frame: uint32(frame), Size: 3, Status: status, Data1: data1, Data2: data2}
		if status == pressure {
			p.buffer[p.count].Size = 2
		}
		p.count++
	}
	switch message := [3]byte{status, data1, data2}; {
	case status == controlChange && data1 == ccReset:
		p.latest[ccModulation], p.latest[latestBend], p.latest[latestPressure] = [3]byte{}, [3]byte{}, [3]byte{}
	case status == controlChange && data1 < ccSoundOff:
		p.latest[data1] = message
	case status == bend:
		p.latest[latestBend] = message
	case status == pressure:
		p.latest[latestPressure] = message
	}
}

func (p *midiWriter) release(frame, key int, velocity byte) {
	if p.down[key] {
		p.down[key] = false
		p.send(frame, noteOff, byte(key+engine.LowestNote), velocity)
	}
}

func (p *midiWriter) follow(g *engine.Gesture) []bridge.Event {
	p.blocks++
	if len(g.Strikes)+len(g.Messages) == 0 && !p.silenceDue && !p.resendDue && p.blocks%sweepBlocks != 0 {
		return nil
	}
	p.count = 0
	if p.resendDue {
		p.resend()
	}
	if p.silenceDue {
		for key := range p.down {
			p.release(0, key, 64)
		}
		p.send(0, controlChange, ccSustain, 0)
		p.send(0, controlChange, ccSoundOff, 0)
		p.send(0, controlChange, ccSustain, p.sustain)
		p.silenceDue = false
		p.sounding = [engine.Keys]bool{}
	}
	strikes := g.Strikes
	for _, m := range g.Messages {
		for ; len(strikes) > 0 && strikes[0].Frame < m.Frame; strikes = strikes[1:] {
			p.strike(strikes[0])
		}
		p.pass(m, g)
	}
	for _, strike := range strikes {
		p.strike(strike)
	}
	for key, down := range &g.Down {
		if !down {
			p.release(engine.BlockFrames-1, key, 64)
			p.sounding[key] = p.sounding[key] && g.Dampers[key].Lift > 0
		}
	}
	slices.SortStableFunc(p.buffer[:p.count], func(a, b bridge.Event) int { return int(a.Frame) - int(b.Frame) })
	return p.buffer[:p.count]
}

// resend lets go of every key that is up, and puts each controller where it last was. No note is struck again.
func (p *midiWriter) resend() {
	for key, down := range p.down {
		if !down {
			p.send(0, noteOff, byte(key+engine.LowestNote), 64)
		}
	}
	for _, m := range p.latest {
		if m[0] != 0 {
			p.send(0, m[0], m[1], m[2])
		}
	}
	p.resendDue = false
}

func (p *midiWriter) strike(s engine.Strike) {
	p.release(s.Frame, s.Key, 64)
	p.down[s.Key], p.sounding[s.Key] = true, true
	p.send(s.Frame, noteOn, byte(s.Key+engine.LowestNote), byte(dsp.Clamp(math.Round(s.Velocity), 1, 127)))
}

// pass leaves out what the engine or the host acts on itself.
func (p *midiWriter) pass(m engine.Event, g *engine.Gesture) {
	switch kind := m.Status &^ 15; {
	case kind == noteOff:
		p.release(m.Frame, int(m.Data1)-engine.LowestNote, m.Data2)
	case kind == controlChange && m.Data1 == ccSustain:
		p.sustain = m.Data2
		if p.pedalIsSwitch.Load() {
			p.sustain = 127 * byte(math.Ceil(g.Sustain))
		}
		p.send(m.Frame, kind, ccSustain, p.sustain)
	case kind == controlChange && m.Data1 == ccReset:
		p.sustain = 0
		for _, pedal := range [...]byte{ccSustain, ccSostenuto, ccSoft} {
			p.send(m.Frame, kind, pedal, 0)
		}
		p.send(m.Frame, kind, ccReset, 0)
	case kind == programChange, kind == controlChange && (m.Data1 == ccVolume || m.Data1 == ccExpression || m.Data1 >= ccSoundOff):
	default:
		p.send(m.Frame, kind, m.Data1, m.Data2)
	}
}
