package lv2

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/native/lilv"
)

const (
	noteOff, noteOn, controlChange, programChange = 0x80, 0x90, 0xB0, 0xC0

	ccVolume, ccExpression, ccSustain, ccSostenuto, ccSoft = 7, 11, 64, 66, 67
	ccSoundOff, ccReset                                    = 120, 121

	// sweepBlocks is how often all keys are looked at.
	sweepBlocks = 64
)

// player turns gestures back into MIDI, all on the first channel.
type player struct {
	switches       atomic.Bool // CC64 is sent as 0 or 127
	down, sounding [engine.Keys]bool
	sustain        byte // as last sent
	hushed         bool
	blocks         int
	buffer         [lilv.MostMessages]lilv.Message
	count          int
}

func (p *player) send(frame int, status, data1, data2 byte) {
	if p.count < len(p.buffer) {
		p.buffer[p.count] = lilv.Message{Frame: byte(frame), Status: status, Data1: data1, Data2: data2}
		p.count++
	}
}

func (p *player) letGo(frame, key int, velocity byte) {
	if p.down[key] {
		p.down[key] = false
		p.send(frame, noteOff, byte(key+engine.LowestNote), velocity)
	}
}

func (p *player) follow(g *engine.Gesture) []lilv.Message {
	if p.blocks++; len(g.Strikes)+len(g.Messages) == 0 && !p.hushed && p.blocks%sweepBlocks != 0 {
		return nil
	}
	if p.count = 0; p.hushed {
		for key := range p.down {
			p.letGo(0, key, 64)
		}
		p.send(0, controlChange, ccSustain, 0)
		p.send(0, controlChange, ccSoundOff, 0)
		p.send(0, controlChange, ccSustain, p.sustain)
		p.hushed, p.sounding = false, [engine.Keys]bool{}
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
			p.letGo(engine.BlockFrames-1, key, 64)
			p.sounding[key] = p.sounding[key] && g.Dampers[key].Lift > 0
		}
	}
	slices.SortStableFunc(p.buffer[:p.count], func(a, b lilv.Message) int { return int(a.Frame) - int(b.Frame) })
	return p.buffer[:p.count]
}

func (p *player) strike(s engine.Strike) {
	p.letGo(s.Frame, s.Key, 64)
	p.down[s.Key], p.sounding[s.Key] = true, true
	p.send(s.Frame, noteOn, byte(s.Key+engine.LowestNote), byte(dsp.Clamp(math.Round(s.Velocity), 1, 127)))
}

// pass leaves out what the engine or the host acts on itself.
func (p *player) pass(m engine.Event, g *engine.Gesture) {
	switch kind := m.Status &^ 15; {
	case kind == noteOff:
		p.letGo(m.Frame, int(m.Data1)-engine.LowestNote, m.Data2)
	case kind == controlChange && m.Data1 == ccSustain:
		if p.sustain = m.Data2; p.switches.Load() {
			p.sustain = 127 * byte(math.Ceil(g.Sustain))
		}
		p.send(m.Frame, kind, ccSustain, p.sustain)
	case kind == controlChange && m.Data1 == ccReset:
		p.sustain = 0
		for _, pedal := range [...]byte{ccSustain, ccSostenuto, ccSoft} {
			p.send(m.Frame, kind, pedal, 0)
		}
	case kind == programChange, kind == controlChange && (m.Data1 == ccVolume || m.Data1 == ccExpression || m.Data1 >= ccSoundOff):
	default:
		p.send(m.Frame, kind, m.Data1, m.Data2)
	}
}
