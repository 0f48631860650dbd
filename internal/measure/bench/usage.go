//go:build unix

package bench

import (
	"os"
	"runtime"
	"syscall"
	"time"
)

// Usage is what this process has used so far.
func Usage() Used {
	var r syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &r)
	return usedOf(&r)
}

func usedOf(r *syscall.Rusage) Used {
	megabytes := float64(r.Maxrss) / 1024
	if runtime.GOOS == "darwin" { // which counts bytes
		megabytes /= 1024
	}
	return Used{time.Duration(r.Utime.Nano() + r.Stime.Nano()).Seconds(), megabytes}
}

func usedBy(process *os.ProcessState) Used {
	r, _ := process.SysUsage().(*syscall.Rusage)
	return usedOf(r)
}
