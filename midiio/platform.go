package midiio

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/files/text"
)

// checkSequencer finds out what RtMidi would not say.
func checkSequencer() error {
	if runtime.GOOS != "linux" {
		return nil
	}
	device, err := os.Open("/dev/snd/seq")
	if err != nil {
		return fmt.Errorf("%w: ALSA's sequencer /dev/snd/seq: %w; try 'modprobe snd-seq', or --midi jack", ErrUnavailable, text.Cause(err))
	}
	return device.Close()
}

func checkVirtual(goos string) error {
	if goos == "windows" {
		return errors.New("there are no virtual MIDI ports on Windows: to play from a DAW, install a loopback driver such as loopMIDI")
	}
	return nil
}

// address is the numbers that RtMidi puts after a name on Linux and Windows.
var address = regexp.MustCompile(` \d+(:\d+)?$`)

// nativePort has no name if it is one of our own.
func nativePort(id string) port {
	p := port{name: id, id: id}
	if runtime.GOOS != "darwin" {
		p.name = address.ReplaceAllString(id, "")
	}
	if strings.HasPrefix(id, PortName+":") || strings.HasPrefix(id, PortName+" listener:") {
		p.name = ""
	}
	p.keyboard = !isThrough(id)
	return p
}

// isThrough reports a port that repeats what others send, so that its notes would sound twice.
func isThrough(name string) bool {
	name = strings.ToLower(name)
	return strings.Contains(name, "midi through") || strings.Contains(name, "midi-through")
}
