//go:build cgo && !nodevices

package midiio

import "testing"

// This also fails if the binding renames the field that closeClient reaches for.
func TestClientIsShutAfterAFailedOpening(t *testing.T) {
	s, err := openNative()
	if err != nil {
		t.Skip(err)
	}
	defer s.close()
	if s.(*native).client.OpenPort(1<<20, PortName) == nil {
		t.Error("a port that is not there was opened")
	}
}
