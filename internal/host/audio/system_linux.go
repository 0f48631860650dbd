package audio

import (
	"errors"
	"time"

	"golang.org/x/sys/unix"
)

// sleep is exact to well under the millisecond of Go's timers.
func sleep(d time.Duration) {
	left := unix.NsecToTimespec(int64(d))
	for d > 0 && unix.Nanosleep(&left, &left) == unix.EINTR { //nolint:errorlint // a bare errno
	}
}

// priority is under JACK's server and the kernel's interrupt threads, where audio users expect a program to be.
const priority = 40

// Thread is the calling thread's number. It is safe in the callback.
func Thread() int { return unix.Gettid() }

func realTime(thread int) bool {
	now, err := unix.SchedGetAttr(thread, 0)
	return err == nil && (now.Policy == unix.SCHED_FIFO || now.Policy == unix.SCHED_RR)
}

// Promote gives a thread real-time priority, unless it has that.
func Promote(thread int) error {
	if realTime(thread) {
		return nil
	}
	err := unix.SchedSetAttr(thread, &unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: priority, Flags: unix.SCHED_FLAG_RESET_ON_FORK}, 0)
	if err != nil && !errors.Is(err, unix.ESRCH) { // A thread that has ended needs no priority.
		return errors.New("real-time priority was refused, so small buffers may crackle; to grant it, put '@audio - rtprio 95' in " +
			"/etc/security/limits.d/audio.conf, run 'sudo usermod -aG audio $USER' and log in again")
	}
	return nil
}
