//go:build !windows

package main

// prepareConsole has nothing to do: only Windows makes a console for a program.
func prepareConsole() (own bool) { return false }
