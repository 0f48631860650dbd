//go:build cgo && !nodevices && !darwin

package midiio

func startService() error { return checkSequencer() }
