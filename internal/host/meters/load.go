// Package meters measures the callback's load, chooses how much work to shed, and copies out the sound for display.
// Only the methods that say so are for the callback.
package meters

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

// Load counts callbacks by their load: their own time over the buffer's.
type Load struct {
	counts      [buckets]atomic.Uint64
	worst       atomic.Uint64 // the bits of a float64
	late, xruns atomic.Uint64
	// ours counts the xruns that followed a late callback.
	ours         atomic.Uint64
	played, busy atomic.Int64 // each a time.Duration
	sinceLate    int
}

// Add counts one callback. It is for the callback.
func (m *Load) Add(took, period time.Duration, underflow bool) {
	load := float64(took) / float64(period)
	m.played.Add(int64(period))
	m.busy.Add(int64(took))
	m.counts[min(int(math.Log(max(load, leastLoad)/leastLoad)/math.Log(bucketRatio)+0.5), buckets-1)].Add(1)
	if load > math.Float64frombits(m.worst.Load()) {
		m.worst.Store(math.Float64bits(load))
	}
	if underflow {
		m.xruns.Add(1)
		if m.sinceLate > 0 {
			m.ours.Add(1)
		}
	}
	m.sinceLate = max(m.sinceLate-1, 0)
	if load > 1 {
		m.late.Add(1)
		m.sinceLate = 4 // a server reports an xrun a few cycles after it
	}
}

// AddIdle counts buffers that took no work. It is for the callback.
func (m *Load) AddIdle(buffers int, length time.Duration) {
	m.played.Add(int64(length))
	m.counts[0].Add(uint64(buffers))
}

// histogram holds the meter's counts at one time, or between two.
type histogram [buckets]uint64

// Reading is what a Load has counted up to some time.
type Reading struct {
	// OurXruns are the Xruns that followed a late callback.
	Late, Xruns, OurXruns uint64
	Worst                 float64
	// Played is the length of all buffers, and Busy the time that their callbacks took.
	Played, Busy time.Duration

	counts histogram
}

// Played is the length of all buffers so far.
func (m *Load) Played() time.Duration { return time.Duration(m.played.Load()) }

// Read takes a reading.
func (m *Load) Read() Reading {
	r := Reading{
		Late: m.late.Load(), Xruns: m.xruns.Load(), OurXruns: m.ours.Load(),
		Worst: math.Float64frombits(m.worst.Load()), Played: m.Played(), Busy: time.Duration(m.busy.Load()),
	}
	for i := range r.counts {
		r.counts[i] = m.counts[i].Load()
	}
	return r
}

// Callbacks is how many there have been.
func (r *Reading) Callbacks() uint64 { return r.counts.total() }

// Percentile is the load that a share of the callbacks did not pass.
func (r *Reading) Percentile(share float64) float64 { return min(r.counts.percentile(share), r.Worst) }

// WorstSince is the highest load after an earlier reading.
func (r *Reading) WorstSince(earlier *Reading) float64 {
	between := r.counts
	for i := range between {
		between[i] -= earlier.counts[i]
	}
	return between.percentile(1)
}

func (h *histogram) total() (total uint64) {
	for _, count := range h {
		total += count
	}
	return total
}

// percentile is the load that a share of the callbacks did not pass.
func (h *histogram) percentile(share float64) float64 {
	left := math.Ceil(share * float64(h.total()))
	for i, count := range h {
		left -= float64(count)
		if left <= 0 && count > 0 {
			return leastLoad * math.Pow(bucketRatio, float64(i))
		}
	}
	return 0
}
