package panel

import (
	"fmt"
	"os/exec"
	"runtime"
)

// Open shows a panel's link in the player's browser.
func Open(link string) error {
	command := exec.Command("xdg-open", link)
	switch runtime.GOOS {
	case "windows":
		command = exec.Command("rundll32", "url.dll,FileProtocolHandler", link)
	case "darwin":
		command = exec.Command("open", link)
	}
	if err := command.Start(); err != nil {
		return fmt.Errorf("no browser could be opened (%w); open the panel's address yourself", err)
	}
	go func() { _ = command.Wait() }()
	return nil
}
