package live

import (
	"math"
	"sync"
	"sync/atomic"
)

// ScopeFrames is how much of the latest sound a Session can show.
const ScopeFrames = 8192

// scope hands over a stretch of sound when one has been asked for, and otherwise costs the callback nothing.
type scope struct {
	wanted atomic.Bool
	filled int
	sound  [ScopeFrames]float32

	readers sync.Mutex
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

// Sound copies out a stretch of sound in mono, and asks for another. Until that is whole it returns false.
// The first stretch is silent.
func (r *Session) Sound(into *[ScopeFrames]float32) bool {
	s := &r.scope
	s.readers.Lock()
	defer s.readers.Unlock()
	if s.wanted.Load() {
		return false
	}
	*into = s.sound
	s.wanted.Store(true)
	return true
}
