// Package bench measures speed and memory, as ratios within one run.
package bench

import "time"

// Used is a process's CPU time and its peak resident memory.
type Used struct {
	CPUSeconds float64 `json:"cpu_seconds"`
	MemoryMB   float64 `json:"memory_mb"`
}

// fastest is the least time, in seconds, that one of many calls of work takes.
func fastest(calls int, work func()) float64 {
	best := time.Hour
	for range 7 {
		start := time.Now()
		for range calls {
			work()
		}
		best = min(best, time.Since(start))
	}
	return best.Seconds() / float64(calls)
}
