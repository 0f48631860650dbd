//go:build cgo

package bridge

import "syscall"

// self returns a path that runs this program, even after an upgrade has replaced its file.
func self() (string, error) { return "/proc/self/exe", nil }

// attributes keep Ctrl-C from the child, and end it with its parent even if it has been stopped.
func attributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
