package practice

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/internal/dsp"
)

const (
	// A click is a damped sine, like a wood block's. The first of a bar is higher and louder.
	clickHz, accentHz     = 1500, 2100
	clickSize, accentSize = 0.12, 0.2
	clickDBPerSecond      = 2000
	// silentClick is the amplitude at which one is dropped.
	silentClick = 1e-6
)

// Beat sets a metronome. A BPM of 0 turns it off, and with Bar 0 or 1 no click is accented.
type Beat struct {
	BPM float64
	Bar int
}

// Metronome places each click by its count since the tempo was set, so it cannot drift.
type Metronome struct {
	beat         Beat
	rate         int
	frame, count int64
	inBar        int
	state, pole  complex128
}

// Add is for the callback. It adds the clicks of one buffer, and reports whether it is still at work.
func (m *Metronome) Add(beat Beat, left, right []float32, rate int) bool {
	if beat.BPM != m.beat.BPM || rate != m.rate {
		wait := max(m.next()-m.frame, 0) // the click that was due still comes on time
		if m.beat.BPM == 0 {
			m.inBar = 0
		}
		m.frame = -wait
		m.count = 0
	}
	m.beat = beat
	m.rate = rate
	if beat.BPM == 0 && m.state == 0 {
		return false
	}
	for t, due := 0, m.next(); t < len(left); t, m.frame = t+1, m.frame+1 {
		if m.frame == due && beat.BPM > 0 {
			m.click()
			due = m.next()
		}
		if m.state != 0 {
			m.state *= m.pole
			x := float32(imag(m.state))
			left[t], right[t] = dsp.Clamp(left[t]+x, -1, 1), dsp.Clamp(right[t]+x, -1, 1)
		}
	}
	if dsp.Power(m.state) < silentClick*silentClick {
		m.state = 0
	}
	return true
}

func (m *Metronome) next() int64 {
	if m.beat.BPM == 0 {
		return m.frame
	}
	return int64(math.Round(float64(m.count) * 60 * float64(m.rate) / m.beat.BPM))
}

func (m *Metronome) click() {
	hz, size := float64(clickHz), clickSize
	m.inBar %= max(m.beat.Bar, 1)
	if m.inBar == 0 && m.beat.Bar > 1 {
		hz, size = accentHz, accentSize
	}
	m.state = complex(size, 0)
	m.pole = cmplx.Rect(dsp.Gain(-clickDBPerSecond/float64(m.rate)), dsp.Omega(hz, float64(m.rate)))
	m.count = m.count + 1
	m.inBar = m.inBar + 1
}
