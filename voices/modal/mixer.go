package modal

import (
	"math"
	"unsafe"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// forceDB is each region's force on the bridge against the sound that it radiates. It brings the open strings near the ring
// that Lehtonen et al. (2007) found: real middle notes lose much of their level in the first second, and need more.
var forceDB = [engine.Regions]float64{0, 0, 2, 5, 5, 1, -1, -2}

// Above forceHz a soundboard radiates more for the same force, so the force has less there than the sound.
// What it would ring above faintForceHz lies 50 dB under the tone there.
const forceHz, faintForceHz = 1200, 3190

// forceSinc is short, since the open strings hardly take up the force's images.
var forceSinc = dsp.Sinc{Taps: 8, Beta: 5}

// mixer brings the modes of all rates into the air and onto the bridge.
type mixer struct {
	streams     [rates]stream
	forceRaiser dsp.Upsampler
	smoother    simd.Smoother

	struck  summer
	joining []joining
}

// joining is a key that was struck in this block.
type joining struct {
	key  *key
	gain float32
}

func newMixer(rate float64) mixer {
	frames := framesAt(rate)
	m := mixer{forceRaiser: dsp.NewUpsampler(frames[lowest], forceSinc), struck: newSummer(), joining: make([]joining, 0, engine.Keys)}
	for i := range m.streams {
		m.streams[i] = newStream(frames[i], sincs[i])
	}
	m.streams[lowest].force = new(dsp.NewLine[simd.Half](sincs[lowest].Taps - 1))
	keep := math.Exp(-dsp.Omega(forceHz, rate))
	for region, db := range forceDB {
		m.smoother.Keep[region], m.smoother.Gain[region] = float32(keep), float32((1-keep)*dsp.Gain(db)/math.Sqrt2)
	}
	return m
}

// forceOf is the bus's force, as the kernels take it.
func forceOf(bus *engine.Bus) *[simd.Frames]simd.Half {
	return (*[simd.Frames]simd.Half)(unsafe.Slice((*simd.Half)(&bus.Force[0]), len(bus.Force)))
}

// airOf is its left and right. The index compiles only while they lie side by side.
func airOf(bus *engine.Bus) *[2]simd.Row {
	_ = [1]struct{}{}[unsafe.Offsetof(bus.Right)-unsafe.Offsetof(bus.Left)-unsafe.Sizeof(simd.Row{})]
	return (*[2]simd.Row)(unsafe.Pointer(&bus.Left))
}

// ring takes a key through the block.
func (m *mixer) ring(k *key) {
	for i := range m.streams {
		m.streams[i].ring(k.rates[i].awake, 0, m.streams[i].samples)
	}
}

// strike takes a key through the block in which it is struck.
func (m *mixer) strike(k *key, s *engine.Strike, r *regulation, gain fade, bus *engine.Bus) {
	top := &m.streams[full]
	top.ring(k.rates[full].awake, 0, s.Frame)
	for i := range full {
		m.streams[i].ring(k.rates[i].awake, 0, m.streams[i].samples)
	}
	k.strike(s, r)
	top.ring(k.rates[full].awake, s.Frame, simd.Frames)
	top.ring(k.rates[middle].onset, s.Frame, simd.Frames)

	simd.Ring(k.rates[lowest].onset, m.struck.sides, s.Frame, simd.Frames)
	m.struck.fold(simd.Frames)
	m.struck.addTo(top.air.From(0)[:simd.Frames], forceOf(bus)[:], 0, slot{k.region(), gain})
	top.draining, m.joining = 1, append(m.joining, joining{k, gain.to})
}

// flush gives all that has rung since the last one its region and its gain.
func (m *mixer) flush(to slot) {
	for i := range m.streams {
		m.streams[i].flush(to)
	}
}

// end completes the block, and reports whether it has any sound.
func (m *mixer) end(bus *engine.Bus) (sound bool) {
	for i := range m.streams {
		s := &m.streams[i]
		s.flush(slot{gain: unfaded})
		s.emptySlots()
		if s.draining == 0 {
			continue
		}
		s.raiser.AddPairs(airOf(bus), s.air.From(s.raiser.Taps-1))
		sound = true
		if s.force != nil {
			m.forceRaiser.AddHalves(forceOf(bus), s.force.From((s.raiser.Taps+forceSinc.Taps)/2-1))
		}
		s.advance()
	}
	if sound {
		simd.Smooth(forceOf(bus), &m.smoother)
	} else {
		m.smoother.Last = simd.Half{}
	}
	for _, j := range m.joining {
		m.join(j.key, j.gain)
	}
	m.joining = m.joining[:0]
	return sound
}

// join writes a strike into the past of the lowered rates, and hands it over to the modes that ring there.
func (m *mixer) join(k *key, gain float32) {
	for i := range full {
		s, modes := &m.streams[i], &k.rates[i]
		if len(modes.past) > 0 {
			past := s.raiser.Taps - 1
			modes.rewind()
			simd.Ring(modes.past, m.struck.sides, 0, past)
			m.struck.fold(past)
			s.add(&m.struck, 0, past, past, slot{k.region(), fade{gain, gain}})
			modes.join()
		}
	}
}

func (m *mixer) scale(gain float32) {
	for i := range m.streams {
		m.streams[i].scale(gain)
	}
	simd.Scale(m.smoother.Last[:], gain)
}

func (m *mixer) clear() {
	for i := range m.streams {
		m.streams[i].clear()
	}
	m.smoother.Last = simd.Half{}
}
