package dsp

import "github.com/aliquot-piano/aliquot/internal/dsp/simd"

const (
	// A dying tone is dropped maskedShare under the loudest one, but always under quietest, 106 dB
	// below full scale, and never over loudestDropped, 84 dB below it.
	maskedShare              = 1e-3
	quietest, loudestDropped = 5e-6, 6e-5
	// maskingDBPerSecond is how fast the loudest tone is forgotten.
	maskingDBPerSecond = 40
)

// Masking knows how quiet a tone must be to go unheard beside the others.
type Masking struct{ loudest, keep float64 }

// NewMasking returns a Masking that has heard nothing yet.
func NewMasking(rate float64) Masking {
	return Masking{keep: Gain(-maskingDBPerSecond * simd.Frames / rate)}
}

// Hear takes the peak of one tone.
func (m *Masking) Hear(peak float64) { m.loudest = max(m.loudest, peak) }

// Fade lets the remembered peaks decay. Call it once a block.
func (m *Masking) Fade() { m.loudest *= m.keep }

// Quiet is the peak under which a tone may be dropped at once.
func (m *Masking) Quiet() float64 { return Clamp(maskedShare*m.loudest, quietest, loudestDropped) }

// spareShares of the loudest tone run from 40 dB under it, which is hardly missed, to 6 dB.
var spareShares = [...]float64{0, 0.01, 0.02, 0.15, 0.5}

// Spare is the peak under which a tone is faded out, at a step of thrift from 0 to 4.
func (m *Masking) Spare(thrift int) float64 {
	return m.loudest * spareShares[thrift]
}

// Clear forgets what was heard.
func (m *Masking) Clear() { m.loudest = 0 }
