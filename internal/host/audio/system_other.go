//go:build !linux

package audio

import "time"

func sleep(d time.Duration) { time.Sleep(d) }

// Thread is not needed here.
func Thread() int { return 0 }

// Promote has nothing to do: Core Audio and WASAPI raise their own threads.
func Promote(int) error { return nil }

// Shelter keeps Go's scheduler out of the callback on Linux, and does nothing here.
type Shelter struct{}

// Follow does nothing.
func (*Shelter) Follow(int) {}

// Release does nothing.
func (*Shelter) Release() {}
