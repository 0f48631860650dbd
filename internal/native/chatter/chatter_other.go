//go:build !unix && !(windows && cgo)

// Package chatter keeps the chatter of C libraries off the screen. On this system there is none.
package chatter

// Detach does nothing here.
func Detach() {}

// Hide does nothing here.
func Hide() (restore func()) { return func() {} }
