package audio

import (
	"fmt"
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// PreemptionGuard keeps Go's scheduler out of a real-time callback.
//
// The runtime's monitor thread takes a callback that comes again and again for one that has run
// too long, and stops it some 60 times a second. The callback then waits for an ordinary thread
// to hand its processor back. Held to the callback's own core, the monitor can only run between callbacks.
type PreemptionGuard struct {
	all  unix.CPUSet
	held unix.CPUSet // It is empty while the runtime's monitor thread may run on any processor.
}

// Follow moves the monitor to the core where a thread last ran. Call it a few times a second, off that thread.
func (s *PreemptionGuard) Follow(thread int) {
	core, known := coreOf(thread)
	if !known || !realTime(thread) {
		s.Release()
		return
	}
	if s.held.Count() == 0 && unix.SchedGetaffinity(os.Getpid(), &s.all) != nil {
		return
	}
	var want unix.CPUSet
	want.Set(core)
	s.move(&want)
	s.held = want
}

// Release lets the monitor run anywhere again.
func (s *PreemptionGuard) Release() {
	if s.held.Count() > 0 {
		s.move(&s.all)
		s.held.Zero()
	}
}

// move also frees the threads that the monitor has started, which inherit its core.
// Failures are passed over: the sound goes on without the guard.
func (s *PreemptionGuard) move(to *unix.CPUSet) {
	const monitor = 1 // The runtime starts its monitor before any other thread.
	for i, thread := range threads() {
		var now unix.CPUSet
		switch {
		case unix.SchedGetaffinity(thread, &now) != nil:
		case i == monitor && now != *to:
			_ = unix.SchedSetaffinity(thread, to)
		case i > monitor && now == s.held:
			_ = unix.SchedSetaffinity(thread, &s.all)
		}
	}
}

// threads are those of this process, the oldest first.
func threads() (ids []int) {
	dir, err := os.Open("/proc/self/task")
	if err != nil {
		return nil
	}
	defer func() { _ = dir.Close() }()
	names, _ := dir.Readdirnames(0)
	for _, name := range names {
		if id, err := strconv.Atoi(name); err == nil {
			ids = append(ids, id)
		}
	}
	return ids
}

func coreOf(thread int) (core int, known bool) {
	const field = 36 // "processor" in proc_pid_stat(5), counted from the end of the name
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/self/task/%d/stat", thread))
	fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
	if len(fields) <= field {
		return 0, false
	}
	core, err := strconv.Atoi(fields[field])
	return core, err == nil
}
