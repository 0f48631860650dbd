//go:build cgo && !darwin

package midiio

func startService() error { return checkSequencer() }
