// Package cases holds what sequencers, notation programs and keyboards send, each with a measurement
// of the right sound. The sound tests play them from files and as live events, and the program tests through JACK.
package cases

import (
	"math"
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

type score = pianotest.Score

const velocity = 80

var (
	within = pianotest.Within
	inf    = math.Inf(1)
)

// Player renders the first seconds of a score, from silence and from the state at power-up.
type Player func(s pianotest.Score, seconds float64) analysis.Sound

// Stage is the way of playing that is being tried, and a plain one for comparison.
type Stage struct{ Play, Plain Player }

// Case is one kind of input.
type Case struct {
	Name string
	// FileOnly marks a case that needs looking ahead.
	FileOnly bool
	Check    func(t *testing.T, s Stage)
}

// All lists the cases.
func All() []Case { return slices.Concat(notes, pedals, channels, tunings) }

// KeysAndPedals are those that a hosted plug-in can pass, which hears one channel and no tuning.
func KeysAndPedals() []Case { return slices.Concat(notes, pedals) }

// against is the level of a score over that of a plain one, between two times.
func (s Stage) against(tried, plain score, from, to float64) float64 {
	return s.Play(tried, to).LevelDB(from, to) - s.Plain(plain, to).LevelDB(from, to)
}

// firstPartial is the level of a note's first partial between two times.
func firstPartial(s analysis.Sound, note int, from, to float64) float64 {
	hz := piano.Hz(float64(note))
	return s.Spectrum(from, to).BandDB(0.97*hz, 1.03*hz)
}

// The bodies of some system exclusive messages.
var (
	GMOn    = []byte{0x7E, 0x7F, 0x09, 0x01}
	GSReset = []byte{0x41, 0x10, 0x42, 0x12, 0x40, 0x00, 0x7F, 0x00, 0x41}
	XGOn    = []byte{0x43, 0x10, 0x4C, 0x00, 0x00, 0x7E, 0x00}
)

// gsRhythm is Use For Rhythm Part, for one of GS's parts: 0 is channel 10, and 1 to 9 are channels 1 to 9.
func gsRhythm(part, kit byte) []byte {
	return []byte{0x41, 0x10, 0x42, 0x12, 0x40, 0x10 | part, 0x15, kit, -(0x65 + part + kit) & 127}
}
