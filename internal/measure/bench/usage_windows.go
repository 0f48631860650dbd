package bench

import (
	"os"
	"syscall"
)

// Usage is what this process has used so far. Its memory is not measured on Windows.
func Usage() Used {
	var created, exited, kernel, user syscall.Filetime
	process, _ := syscall.GetCurrentProcess()
	_ = syscall.GetProcessTimes(process, &created, &exited, &kernel, &user)
	seconds := func(t syscall.Filetime) float64 {
		return float64(uint64(t.HighDateTime)<<32|uint64(t.LowDateTime)) / 1e7
	}
	return Used{CPUSeconds: seconds(kernel) + seconds(user)}
}

func usedBy(process *os.ProcessState) Used {
	return Used{CPUSeconds: (process.UserTime() + process.SystemTime()).Seconds()}
}
