//go:build unix

package program

import (
	"runtime"
	"syscall"
)

func (p *process) memoryMB() float64 {
	most := float64(p.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "darwin" { // counts bytes, where others count kilobytes
		most /= 1024
	}
	return most / 1024
}
