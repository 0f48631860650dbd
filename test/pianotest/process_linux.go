package pianotest

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/host/audio"
)

// stat is what follows the name in a process's or thread's stat file: its state, its parent, and so on.
func stat(dir string) []string {
	data, _ := os.ReadFile(dir + "/stat")
	return strings.Fields(string(data[strings.LastIndexByte(string(data), ')')+1:]))
}

// Alive says that a process has not ended.
func Alive(pid int) bool {
	fields := stat(fmt.Sprint("/proc/", pid))
	return len(fields) > 0 && fields[0] != "Z"
}

// Children lists a process's, even those that have ended and not been waited for.
func Children(parent int) (pids []int) {
	dirs, _ := filepath.Glob("/proc/[0-9]*")
	for _, dir := range dirs {
		fields := stat(dir)
		if len(fields) > 1 && fields[1] == strconv.Itoa(parent) {
			pid, _ := strconv.Atoi(filepath.Base(dir))
			pids = append(pids, pid)
		}
	}
	return pids
}

// Freeze stops a process, and waits until all its threads have stopped.
func Freeze(t testing.TB, pid int) {
	Must(t, syscall.Kill(pid, syscall.SIGSTOP))
	Eventually(t, func() bool {
		threads, _ := filepath.Glob(fmt.Sprint("/proc/", pid, "/task/*"))
		for _, thread := range threads {
			fields := stat(thread)
			if len(fields) > 0 && fields[0] != "T" {
				return false
			}
		}
		return true
	}, "process %d to stop", pid)
}

// RealTime gives the calling goroutine a callback's priority for the rest of its life, where that is allowed.
func RealTime(t testing.TB) {
	runtime.LockOSThread()
	if err := audio.Promote(audio.Thread()); err != nil {
		t.Log(err)
	}
}
