//go:build !unix && !(windows && cgo)

// Package cstderr hides what C libraries print to standard error. On this system it does nothing.
package cstderr

// Detach does nothing here.
func Detach() {}

// Hide does nothing here.
func Hide() (restore func()) { return func() {} }
