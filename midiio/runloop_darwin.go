//go:build cgo && !nodevices

package midiio

/*
#cgo LDFLAGS: -framework CoreMIDI -framework CoreFoundation
#include <CoreFoundation/CoreFoundation.h>
#include <CoreMIDI/CoreMIDI.h>

static void on_change(const MIDINotification *news, void *unused) {}

static int make_first_client(void) {
	MIDIClientRef client;
	return MIDIClientCreate(CFSTR("Aliquot watcher"), on_change, NULL, &client);
}

// A run loop that has no source returns at once.
static void run_loop(void) {
	CFRunLoopSourceContext context = {0};
	CFRunLoopAddSource(CFRunLoopGetCurrent(), CFRunLoopSourceCreate(NULL, 0, &context), kCFRunLoopDefaultMode);
	for (;;) {
		CFRunLoopRun();
	}
}
*/
import "C"

import (
	"fmt"
	"sync"
)

// startService comes before RtMidi's first client. CoreMIDI updates a program's list of ports from
// the run loop of the thread that made its first client, and RtMidi aborts if it cannot make one.
var startService = sync.OnceValue(func() error {
	return onOwnThread(func() error {
		status := C.make_first_client()
		if status != 0 {
			return fmt.Errorf("%w: CoreMIDI gave error %d", ErrUnavailable, int(status))
		}
		return nil
	}, func() { C.run_loop() })
})
