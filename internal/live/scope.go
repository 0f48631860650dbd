package live

import (
	"math"
	"sync/atomic"
)

// ScopeFrames is how much of the latest sound a Rig can show.
const ScopeFrames = 8192

// scope hands over a stretch of sound when one has been asked for, and otherwise costs the callback nothing.
type scope struct {
	wanted atomic.Bool
	filled int
	sound  [ScopeFrames]float32
	last   atomic.Pointer[[ScopeFrames]float32]
	reader atomic.Bool
}

// take is for the callback.
func (s *scope) take(left, right []float32) {
	if !s.wanted.Load() {
		return
	}
	for t := range min(len(left), ScopeFrames-s.filled) {
		s.sound[s.filled], s.filled = (left[t]+right[t])/math.Sqrt2, s.filled+1
	}
	if s.filled == ScopeFrames {
		s.filled = 0
		s.wanted.Store(false)
	}
}

// Sound returns the latest whole stretch of sound, in mono, and asks for another. It is the same
// array until there is a newer one, and nil at first.
func (r *Rig) Sound() *[ScopeFrames]float32 {
	if s := &r.scope; !s.reader.Swap(true) {
		if !s.wanted.Load() {
			sound := s.sound
			s.last.Store(&sound)
			s.wanted.Store(true)
		}
		s.reader.Store(false)
	}
	return r.scope.last.Load()
}
