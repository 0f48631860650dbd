//go:build !linux

package audio

import "time"

func sleep(d time.Duration) { time.Sleep(d) }
