//go:build !windows

package main

import "errors"

// prepareConsole has nothing to do: only Windows makes a console for a program.
func prepareConsole() (own bool) { return false }

func browse(string) error { return errors.ErrUnsupported }
