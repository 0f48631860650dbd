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

// checkSequencer explains why ALSA's sequencer cannot be opened, which RtMidi does not report.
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

// nativePorts gives a port for each of RtMidi's labels, with no name if it is one of our own.
// Only ALSA's labels tell ports apart: Windows' number is a place in the list, which shifts as
// other devices come and go, and CoreMIDI's labels have none.
func nativePorts(goos string, labels []string) []port {
	ports := make([]port, len(labels))
	alike := map[string]int{}
	for i, label := range labels {
		p := port{name: label, id: label, keyboard: !isThrough(label)}
		if goos != "darwin" {
			p.name = address.ReplaceAllString(label, "")
		}
		if strings.HasPrefix(label, PortName+":") || strings.HasPrefix(label, PortName+" listener:") {
			p.name = ""
		}
		ports[i] = p
		alike[p.name]++
	}
	if goos == "linux" {
		return ports
	}
	seen := map[string]int{}
	for i, p := range ports {
		seen[p.name]++
		// Nothing says which of two namesakes has gone, so the count is in the id and all are opened anew.
		ports[i].id = fmt.Sprintf("%s %d/%d", p.name, seen[p.name], alike[p.name])
		if p.name != "" && alike[p.name] > 1 {
			ports[i].name = fmt.Sprintf("%s #%d", p.name, seen[p.name])
		}
	}
	return ports
}

// inputName is for our end of a connection. RtMidi gives it to CoreMIDI as ASCII, and does not check that this worked.
func inputName(goos string, p port) string {
	if goos == "darwin" {
		return PortName
	}
	return p.name
}

// onOwnThread calls start and, unless that fails, leaves serve running on the same thread.
func onOwnThread(start func() error, serve func()) error {
	started := make(chan error)
	go func() {
		runtime.LockOSThread()
		err := start()
		started <- err
		if err == nil {
			serve()
		}
	}()
	return <-started
}

// isThrough reports a port that repeats what others send, so that its notes would sound twice.
func isThrough(name string) bool {
	name = strings.ToLower(name)
	return strings.Contains(name, "midi through") || strings.Contains(name, "midi-through")
}
