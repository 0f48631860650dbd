package live

import (
	"math"
	"sync"
	"sync/atomic"
)

// ScopeFrames is how much of the latest sound a Rig can show.
const ScopeFrames = 8192

// scope hands over a stretch of sound when one has been asked for, and otherwise costs the callback nothing.
type scope struct {
	wanted atomic.Bool
	filled int
	sound  [ScopeFrames]float32

	readers sync.Mutex
	last    *[ScopeFrames]float32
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
// array until there is a newer one, and silent at first.
func (r *Rig) Sound() *[ScopeFrames]float32 {
	s := &r.scope
	s.readers.Lock()
	defer s.readers.Unlock()
	if !s.wanted.Load() {
		sound := s.sound
		s.last = &sound
		s.wanted.Store(true)
	}
	return s.last
}
