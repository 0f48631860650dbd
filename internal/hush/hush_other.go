//go:build !unix

// Package hush keeps the chatter of C libraries off the screen. On this system there is none.
package hush

// Detach does nothing here.
func Detach() {}

// Stderr does nothing here.
func Stderr() (restore func()) { return func() {} }
