//go:build !linux

package audio

import "time"

func sleep(d time.Duration) { time.Sleep(d) }

// Thread is not needed here.
func Thread() int { return 0 }

// Promote has nothing to do: Core Audio and WASAPI raise their own threads.
func Promote(int) error { return nil }

// PreemptionGuard keeps Go's scheduler out of the callback on Linux, and does nothing here.
type PreemptionGuard struct{}

// Follow does nothing.
func (*PreemptionGuard) Follow(int) {}

// Release does nothing.
func (*PreemptionGuard) Release() {}
