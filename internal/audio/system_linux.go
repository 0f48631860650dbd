package audio

import (
	"time"

	"golang.org/x/sys/unix"
)

// sleep is exact to well under the millisecond of Go's timers.
func sleep(d time.Duration) {
	left := unix.NsecToTimespec(int64(d))
	for d > 0 && unix.Nanosleep(&left, &left) == unix.EINTR { //nolint:errorlint // a bare errno
	}
}
