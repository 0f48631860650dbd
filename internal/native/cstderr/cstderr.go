//go:build unix

// Package cstderr hides what C libraries print to standard error. Nothing here is for the callback.
package cstderr

import (
	"os"
	"runtime/debug"
	"sync"

	"golang.org/x/sys/unix"
)

var (
	lock  sync.Mutex
	depth int
	saved = -1
)

// Detach gives os.Stderr a descriptor of its own, so that Go's messages still show while C's
// are hidden. A program calls it first of all.
func Detach() {
	if own, err := unix.FcntlInt(2, unix.F_DUPFD_CLOEXEC, 3); err == nil {
		original, os.Stderr = os.Stderr, os.NewFile(uintptr(own), "stderr")
	}
}

// original must stay reachable, or the collector would close descriptor 2.
var original *os.File //nolint:unused // see above

// Hide sends descriptor 2 nowhere until restore is called, unless ALIQUOT_DEBUG is set.
func Hide() (restore func()) {
	lock.Lock()
	defer lock.Unlock()
	depth++
	if depth == 1 && os.Getenv("ALIQUOT_DEBUG") == "" {
		if null, err := unix.Open(os.DevNull, unix.O_WRONLY, 0); err == nil {
			saved, err = unix.FcntlInt(2, unix.F_DUPFD_CLOEXEC, 3)
			if err == nil {
				_ = debug.SetCrashOutput(os.Stderr, debug.CrashOptions{}) // the runtime writes to descriptor 2 as well
				_ = unix.Dup2(null, 2)
			}
			_ = unix.Close(null)
		}
	}
	return func() {
		lock.Lock()
		defer lock.Unlock()
		depth--
		if depth == 0 && saved >= 0 {
			_ = unix.Dup2(saved, 2)
			_ = debug.SetCrashOutput(nil, debug.CrashOptions{})
			_ = unix.Close(saved)
			saved = -1
		}
	}
}
