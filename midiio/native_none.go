//go:build !cgo || nodevices

package midiio

import "fmt"

func openNative() (system, error) {
	return nil, fmt.Errorf("%w: this program was built without cgo", ErrUnavailable)
}
