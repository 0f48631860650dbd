package meters

import (
	"math"
	"sync"
	"sync/atomic"
)

// ScopeFrames is how much of the latest sound a Scope can show.
const ScopeFrames = 8192

// Scope hands over a stretch of sound when one has been asked for, and otherwise costs the callback nothing.
type Scope struct {
	wanted atomic.Bool
	filled int
	sound  [ScopeFrames]float32

	readers sync.Mutex
}

// Take is for the callback.
func (s *Scope) Take(left, right []float32) {
	if !s.wanted.Load() {
		return
	}
	for t := range min(len(left), ScopeFrames-s.filled) {
		s.sound[s.filled] = (left[t] + right[t]) / math.Sqrt2
		s.filled++
	}
	if s.filled == ScopeFrames {
		s.filled = 0
		s.wanted.Store(false)
	}
}

// Read copies out a stretch of sound in mono, and asks for another. Until that is whole it returns false.
// The first stretch is silent.
func (s *Scope) Read(into *[ScopeFrames]float32) bool {
	s.readers.Lock()
	defer s.readers.Unlock()
	if s.wanted.Load() {
		return false
	}
	*into = s.sound
	s.wanted.Store(true)
	return true
}
