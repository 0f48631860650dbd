package sample

import (
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/head"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// Every meterStride-th frame is enough to tell how a sample's channels are related. It is prime, so that no octave of keys is missed.
const meterStride = 7

// placing plays the notes in mono, each region from its own direction.
type placing struct {
	head     *head.Head
	from, to float32 // the share of the sound that is placed, at the ends of this block
	rows     *[engine.Regions]simd.Row
	panning  simd.Panning
}

func newPlacing(rate float64) placing {
	return placing{head: head.New(engine.Regions, rate), rows: simd.New[[engine.Regions]simd.Row]()}
}

func (p *placing) on() bool { return p.from > 0 || p.to > 0 }

// noteMix is the mono of one note. Each has its own, since spaced microphones cancel on some keys and not on others.
type noteMix struct {
	downmix       dsp.Downmix
	gains, wanted [2]float32
	started       bool
}

// follow looks at the reader's window, which lies ahead of what is heard, whenever that has been filled.
func (m *noteMix) follow(n *note, rate float64) {
	r := &n.reader
	if m.started && !r.refilled {
		return
	}
	r.refilled = false
	var raw dsp.Covariance
	for t := 0; t < r.filled; t += meterStride {
		raw.Add(r.left[t], r.right[t])
	}
	left, right := n.wanted[0], n.wanted[1]
	heard := dsp.Covariance{Left: raw.Between(left, left), Right: raw.Between(right, right), Cross: raw.Between(left, right)}
	m.wanted = m.downmix.Follow(heard, windowFrames*simd.One/float64(max(r.step, 1))/rate)
	if !m.started {
		m.gains = m.wanted
		m.started = true
	}
}

// add mixes the voice's rows by a note's panning, of which the placed share goes to the note's region.
func (p *placing) add(v *voice, n *note, stereo *simd.Panning) {
	if !p.on() {
		simd.Pan(stereo, &v.rows[0], &v.rows[1])
		return
	}
	m, placed := &n.mix, &p.panning
	m.follow(n, v.rate)
	before, glide := m.gains, float32(simd.Frames*v.frameSeconds/glideSeconds)
	for i := range m.gains {
		m.gains[i] += (m.wanted[i] - m.gains[i]) * glide
	}
	row := &p.rows[engine.Region(n.key)]
	placed.Out = [3]*simd.Row{row, stereo.Out[1], stereo.Out[2]}
	placed.From = [3][2]float32{mixed(&stereo.From, before, p.from), {}, stereo.From[2]}
	placed.To = [3][2]float32{mixed(&stereo.To, m.gains, p.to), {}, stereo.To[2]}
	simd.Pan(placed, &v.rows[0], &v.rows[1])
	if p.from == 1 && p.to == 1 {
		return
	}
	*placed = simd.Panning{Out: stereo.Out}
	for side, only := range [2][2]float32{{1, 0}, {0, 1}} {
		placed.From[side], placed.To[side] = mixed(&stereo.From, only, 1-p.from), mixed(&stereo.To, only, 1-p.to)
	}
	simd.Pan(placed, &v.rows[0], &v.rows[1])
}

// mixed is the gains of a sample's channels in a mix of a panning's left and right.
func mixed(panning *[3][2]float32, mix [2]float32, gain float32) (gains [2]float32) {
	for i := range gains {
		gains[i] = gain * (mix[0]*panning[0][i] + mix[1]*panning[1][i])
	}
	return gains
}

// end brings the regions that have notes to the ears.
func (p *placing) end(listener engine.Listener, loaded *[engine.Regions]bool, bus *engine.Bus) {
	if !p.on() {
		p.head.Bypass()
		return
	}
	for region := range p.rows {
		if !loaded[region] {
			p.head.Hear(region, listener.RegionDegrees(region), nil)
			continue
		}
		p.head.Hear(region, listener.RegionDegrees(region), &p.rows[region])
		p.rows[region] = simd.Row{}
	}
	ears := p.head.Mix()
	dsp.AddRow((*simd.Row)(&bus.Left), &ears[0])
	dsp.AddRow((*simd.Row)(&bus.Right), &ears[1])
}
