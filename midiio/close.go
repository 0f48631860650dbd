//go:build cgo && !nodevices

package midiio

/*
#include <stdbool.h>

// These are in rtmidi_c.h, which the binding keeps to itself.
struct RtMidiWrapper {
	void *ptr, *data;
	bool ok;
	const char *msg;
};
void rtmidi_close_port(struct RtMidiWrapper *device);

static bool close_port(void *client) {
	struct RtMidiWrapper *device = client;
	device->ok = true; // nothing else clears an earlier failure
	rtmidi_close_port(device);
	return device->ok;
}
*/
import "C"

import (
	"reflect"
	"runtime"
	"time"

	"gitlab.com/gomidi/midi/v2/drivers/rtmididrv/imported/rtmidi"

	"github.com/aliquot-piano/aliquot/internal/native/cstderr"
)

// lastCallTime is left for a callback that is under way, since CoreMIDI does not promise to wait for one.
const lastCallTime = 20 * time.Millisecond

// closeClient closes the port before the client. The binding's Close and Destroy both drop the callback
// while the port is open, so that a message at that moment would crash the program.
func closeClient(client rtmidi.MIDIIn) {
	defer cstderr.Hide()()
	if !C.close_port(reflect.ValueOf(client).Elem().FieldByName("in").UnsafePointer()) {
		return // WinMM may refuse for a device that has gone, and RtMidi's destructor would then free its buffers twice
	}
	if runtime.GOOS == "darwin" {
		time.Sleep(lastCallTime)
	}
	_ = client.Close()
}
