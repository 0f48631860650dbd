//go:build !cgo || nodevices

package audio

import "fmt"

var errNoCgo = fmt.Errorf("%w: this program was built without cgo, or with the tag nodevices", ErrNoDevice)

func openPortAudio(Request) (Stream, error) { return nil, errNoCgo }

func portAudioDevices() ([]Device, error) { return nil, errNoCgo }
