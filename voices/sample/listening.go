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
	rest     simd.Panning // of what is still in stereo
	glide    float32
}

func newPlacing(rate float64) placing {
	return placing{head: head.New(engine.Regions, rate), rows: simd.New[[engine.Regions]simd.Row](), glide: float32(simd.Frames / rate / glideSeconds)}
}

func (p *placing) on() bool { return p.from > 0 || p.to > 0 }

// noteMix is the mono of one note. Each has its own, since spaced microphones cancel on some keys and not on others.
type noteMix struct {
	downmix       dsp.Downmix
	gains, wanted [2]float32
	started       bool
}

// follow looks at the reader's window, which lies ahead of what is heard. It is called whenever that has been filled.
func (m *noteMix) follow(n *note, rate float64) {
	r := &n.reader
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
	if n.reader.refilled || !m.started {
		m.follow(n, v.rate)
	}
	fromLeft, fromRight := p.from*m.gains[0], p.from*m.gains[1]
	m.gains[0] += (m.wanted[0] - m.gains[0]) * p.glide
	m.gains[1] += (m.wanted[1] - m.gains[1]) * p.glide
	toLeft, toRight := p.to*m.gains[0], p.to*m.gains[1]
	// The second output has gains of 0, and the third is the bridge as before.
	placed.Out[0] = &p.rows[engine.Region(n.key)]
	placed.Out[1] = stereo.Out[1]
	placed.Out[2] = stereo.Out[2]
	for i := range m.gains {
		placed.From[0][i] = fromLeft*stereo.From[0][i] + fromRight*stereo.From[1][i]
		placed.To[0][i] = toLeft*stereo.To[0][i] + toRight*stereo.To[1][i]
		placed.From[2][i], placed.To[2][i] = stereo.From[2][i], stereo.To[2][i]
	}
	simd.Pan(placed, &v.rows[0], &v.rows[1])
	if p.from == 1 && p.to == 1 {
		return
	}
	rest := &p.rest
	rest.Out = stereo.Out
	for side := range v.rows {
		rest.From[side], rest.To[side] = stereo.From[side], stereo.To[side]
		simd.Scale(rest.From[side][:], 1-p.from)
		simd.Scale(rest.To[side][:], 1-p.to)
	}
	simd.Pan(rest, &v.rows[0], &v.rows[1])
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
