package engine

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// Stats is a recent snapshot of the piano. NotesPlayed, NotesSkipped and Faults are exact after each Process; the rest
// is at most 20 ms of sound old.
type Stats struct {
	NotesPlayed uint64
	// NotesSkipped are those of drum parts, and of keys that the scale leaves out.
	NotesSkipped uint64
	// LimitedBlocks counts the blocks in which the limiter turned the level down.
	LimitedBlocks uint64
	// Faults counts the blocks that were not a number, or ran away, and were silenced.
	Faults uint64
	// VoiceLatencyFrames is how late the present voice is.
	VoiceLatencyFrames int
	// Thrift is as SetLoadShedding left it.
	Thrift int
	// Spent is the time so far in each stage, estimated from one block in 13.
	Spent [Stages]time.Duration
	// Peak is the level of left and right, falling by 20 dB a second. Full scale is 1.
	Peak [2]float32
	// Loudest is the highest that either has been.
	Loudest float32

	// LastVelocity is that of the latest key as it arrived, before the velocity curve. It is 0 until one is played.
	LastVelocity float64

	Down, Sounding [Keys]bool
	// DamperLift is 0 at rest and 1 when clear of the strings.
	DamperLift [Keys]float32
	// Sympathy is the amplitude of each key's sympathetic vibration. It is taken only for a second after each call of Stats.
	Sympathy [Keys]float32

	// SustainLift is 0 for no pedal, 1 for full pedal, and part pedal between.
	SustainLift float64
	// Sustain and Soft are the last values of CC64 and CC67.
	Sustain, Soft int
	Sostenuto     bool
}

// SoundingKeys counts the keys whose strings move from their own strike.
func (s *Stats) SoundingKeys() int { return count(&s.Sounding) }

// KeysDown counts the keys that are held.
func (s *Stats) KeysDown() int { return count(&s.Down) }

func count(keys *[Keys]bool) (count int) {
	for _, marked := range keys {
		if marked {
			count++
		}
	}
	return count
}

// PedalZone is "none", "part" or "full".
func (s *Stats) PedalZone() string {
	switch {
	case s.SustainLift <= 0:
		return "none"
	case s.SustainLift < 1:
		return "part"
	}
	return "full"
}

// Stats returns the latest snapshot. It never holds up Process.
func (e *Engine) Stats() Stats {
	m := &e.meters
	m.readers.Lock()
	defer m.readers.Unlock()
	m.watched.Store(1 / publishSeconds)
	if m.middle.Load()&fresh != 0 {
		m.front = m.middle.Swap(m.front) &^ fresh
	}
	stats := m.snapshots[m.front]
	stats.NotesPlayed, stats.NotesSkipped, stats.Faults = m.played.Load(), m.skipped.Load(), m.faults.Load()
	return stats
}

const (
	publishSeconds = 0.02
	fresh          = 4 // marks a snapshot that no reader has taken
	// peakFallDBPerSecond lets the eye follow a peak on a meter.
	peakFallDBPerSecond = 20
)

// meters pass snapshots out through three buffers: the callback fills the back one and swaps it
// with the middle, and readers swap the middle with the front.
type meters struct {
	snapshots               [3]Stats
	back, front             uint32
	middle                  atomic.Uint32
	watched                 atomic.Int64 // snapshots for which someone is still likely to look
	readers                 sync.Mutex
	played, skipped, faults atomic.Uint64

	every, wait int
	limited     uint64
	peak        [2]float32
	peaks       [2]simd.Vec // since the last snapshot
	loudest     float32
}

func (m *meters) init(rate float64) {
	m.back, m.every = 2, int(publishSeconds*rate/BlockFrames)
	m.middle.Store(1)
}

func (m *meters) take(e *Engine, gesture *Gesture, limited bool) {
	if limited {
		m.limited++
	}
	if e.sounding {
		for side := range m.peaks {
			simd.Peak(&m.peaks[side], simd.Vecs(e.block[side:side+1]))
		}
	}
	m.wait--
	if m.wait > 0 {
		return
	}
	m.wait = m.every
	s := &m.snapshots[m.back]
	m.peak, m.peaks = [2]float32{max(m.peak[0], m.peaks[0].Max()), max(m.peak[1], m.peaks[1].Max())}, [2]simd.Vec{}
	m.loudest = max(m.loudest, m.peak[0], m.peak[1])
	s.LimitedBlocks, s.Peak, s.Loudest, s.SustainLift = m.limited, m.peak, m.loudest, gesture.Sustain
	s.Thrift, s.Spent, s.VoiceLatencyFrames = e.loadShedding, e.stopwatch.spent, e.instrument.info.LatencyFrames
	now := e.instrument.info.LatencyNow
	if now != nil {
		s.VoiceLatencyFrames = int(now.Load())
	}
	s.Down, s.Sounding, s.Sympathy = gesture.Down, e.instrument.bus.Sounding, [Keys]float32{}
	s.Sustain, s.Soft, s.Sostenuto = e.action.Pedals()
	s.LastVelocity = e.action.LastVelocity()
	for key := range s.DamperLift {
		s.DamperLift[key] = gesture.Dampers[key].Lift
	}
	for _, in := range e.replaced {
		for key, sounding := range &in.bus.Sounding {
			s.Sounding[key] = s.Sounding[key] || sounding
		}
	}
	if m.watched.Add(-1) > 0 && e.sounding && e.instrument.body.resonance != nil {
		e.instrument.body.resonance.Ringing(&s.Sympathy)
	}
	m.back = m.middle.Swap(m.back|fresh) &^ fresh
	for side := range m.peak {
		m.peak[side] *= float32(dsp.Gain(-peakFallDBPerSecond * publishSeconds))
	}
}
