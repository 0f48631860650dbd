package engine

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine/output"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// Under alikeHz a head is small against the wavelength, so both ears hear the same of a room.
const alikeHz = 450

// microphones mix the piano's direct sound and its room, by their distance and by how the player listens.
type microphones struct {
	mid, side         glide
	betweenEars, mono glide

	direct, lows *[2]simd.Row
	lowpass      simd.Recursion
	states       [2]simd.Quad
	resting      bool
}

func newMicrophones(rate float64) microphones {
	m := microphones{
		mid: newGlide(1, rate), side: newGlide(1, rate), betweenEars: newGlide(0, rate), mono: newGlide(0, rate),
		direct: simd.New[[2]simd.Row](), lows: simd.New[[2]simd.Row](), resting: true,
	}
	keep := float32(math.Exp(-dsp.Omega(alikeHz, rate)))
	step := [3]float32{keep, 0, 1 - keep}
	m.lowpass.Set(&simd.StateSpace{Out: step, Next: [2][3]float32{step}})
	return m
}

func (m *microphones) set(b output.Balance) {
	m.mid.target, m.side.target = float32(b.Mid), float32(b.Side)
	m.betweenEars.target, m.mono.target = 0, 0
	if b.BetweenEars {
		m.betweenEars.target = 1
	}
	if b.Mono {
		m.mono.target = 1
	}
}

// process adds the rooms to a block of direct sound, and reports whether it then holds any sound.
func (m *microphones) process(block []simd.Row, rooms *rooms, sound bool) bool {
	if m.resting {
		for _, g := range [...]*glide{&m.mid, &m.side, &m.betweenEars, &m.mono, &rooms.current.send} {
			g.now = g.target
		}
		m.states = [2]simd.Quad{}
	}
	if m.mid.restsAt(1) && m.side.restsAt(1) && m.betweenEars.restsAt(0) && m.mono.restsAt(0) {
		m.resting = !rooms.process(block, sound)
		return !m.resting
	}
	rows := (*[2]simd.Row)(block)
	*m.direct = *rows
	m.resting = !rooms.process(block, sound)
	if m.resting {
		return false
	}
	m.hearRoom(rows)
	var direct simd.Panning
	midFrom, midTo := m.mid.next(false)
	sideFrom, sideTo := m.side.next(false)
	direct.From, direct.To = midSide(midFrom, sideFrom), midSide(midTo, sideTo)
	addMixed(rows, m.direct, &direct)
	return true
}

// hearRoom takes the direct sound out of the rows, and leaves the room as the listener hears it.
func (m *microphones) hearRoom(rows *[2]simd.Row) {
	less := simd.Panning{From: midSide(-1, -1), To: midSide(-1, -1)}
	addMixed(rows, m.direct, &less)
	if !m.betweenEars.restsAt(0) {
		// The sum gains the power that the difference loses.
		from, to := m.betweenEars.next(false)
		alike := simd.Panning{From: midSide((math.Sqrt2-1)*from, -from), To: midSide((math.Sqrt2-1)*to, -to)}
		simd.Recur(m.lows, rows, &m.lowpass, &m.states)
		addMixed(rows, m.lows, &alike)
	}
	if !m.mono.restsAt(0) {
		from, to := m.mono.next(false)
		m.lows[0], m.lows[1] = rows[0], rows[0]
		simd.Blend(rows, m.lows, from, to)
	}
}

// midSide is the mix that gives the sum of two channels one gain, and their difference another.
func midSide(mid, side float32) [3][2]float32 {
	same, other := (mid+side)/2, (mid-side)/2
	return [3][2]float32{{same, other}, {other, same}}
}

// addMixed adds a mix of two rows to two others. The mix has no third output, so that one adds nothing.
func addMixed(out, in *[2]simd.Row, mix *simd.Panning) {
	mix.Out = [3]*simd.Row{&out[0], &out[1], &out[1]}
	simd.Pan(mix, &in[0], &in[1])
}

func (m *microphones) scale(gain float32) { simd.Scale(simd.Floats(m.states[:]), gain) }
