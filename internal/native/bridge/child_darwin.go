//go:build cgo

package bridge

import (
	"os"
	"syscall"
)

func self() (string, error) { return os.Executable() }

// attributes keep Ctrl-C from the child.
func attributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
