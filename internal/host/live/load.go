package live

import (
	"math"
	"sync/atomic"
	"time"
)

const (
	// Loads are counted in buckets that are 2% apart, from leastLoad up to 30 buffers.
	leastLoad   = 1e-4
	bucketRatio = 1.02
	buckets     = 640
)

// loadMeter counts callbacks by their load: their own time over the buffer's.
type loadMeter struct {
	counts      [buckets]atomic.Uint64
	worst       atomic.Uint64 // the bits of a float64
	late, xruns atomic.Uint64
	// ours counts the xruns that followed a late callback.
	ours         atomic.Uint64
	played, busy atomic.Int64 // each a time.Duration
	sinceLate    int
}

// add is for the callback.
func (m *loadMeter) add(took, period time.Duration, underflow bool) {
	load := float64(took) / float64(period)
	m.played.Add(int64(period))
	m.busy.Add(int64(took))
	m.counts[min(int(math.Log(max(load, leastLoad)/leastLoad)/math.Log(bucketRatio)+0.5), buckets-1)].Add(1)
	if load > math.Float64frombits(m.worst.Load()) {
		m.worst.Store(math.Float64bits(load))
	}
	if underflow {
		if m.xruns.Add(1); m.sinceLate > 0 {
			m.ours.Add(1)
		}
	}
	if m.sinceLate = max(m.sinceLate-1, 0); load > 1 {
		m.late.Add(1)
		m.sinceLate = 4 // a server reports an xrun a few cycles after it
	}
}

// addIdle counts buffers that took no work.
func (m *loadMeter) addIdle(buffers int, length time.Duration) {
	m.played.Add(int64(length))
	m.counts[0].Add(uint64(buffers))
}

// loads is the meter's counts at one time, or between two.
type loads [buckets]uint64

func (m *loadMeter) read() (l loads) {
	for i := range l {
		l[i] = m.counts[i].Load()
	}
	return l
}

func (l *loads) total() (total uint64) {
	for _, count := range l {
		total += count
	}
	return total
}

// percentile is the load that a share of the callbacks did not pass.
func (l *loads) percentile(share float64) float64 {
	left := math.Ceil(share * float64(l.total()))
	for i, count := range l {
		if left -= float64(count); left <= 0 && count > 0 {
			return leastLoad * math.Pow(bucketRatio, float64(i))
		}
	}
	return 0
}
