//go:build !windows

package panel

import (
	"os/exec"
	"runtime"
)

func browse(link string) error {
	command := exec.Command("xdg-open", link)
	if runtime.GOOS == "darwin" {
		command = exec.Command("open", link)
	}
	if err := command.Start(); err != nil {
		return err
	}
	go func() { _ = command.Wait() }()
	return nil
}
