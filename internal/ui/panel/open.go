package panel

import (
	"fmt"
)

// Open shows a panel's link in the player's browser.
func Open(link string) error {
	if err := browse(link); err != nil {
		return fmt.Errorf("no browser could be opened (%w); open the panel's address yourself", err)
	}
	return nil
}
