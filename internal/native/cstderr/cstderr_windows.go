// Package cstderr hides what C libraries print to standard error. Nothing here is for the callback.
package cstderr

/*
#include <stdio.h>

static int silence(void) { return freopen("NUL", "w", stderr) != NULL; }
*/
import "C"

import (
	"os"

	"golang.org/x/sys/windows"
)

// originals must stay reachable, or the collector would close their handles.
var originals []*os.File

// Detach sends C's stderr nowhere for good, unless ALIQUOT_DEBUG is set. A program calls it first of all.
func Detach() {
	// C closes its handle, which may be that of the standard output too.
	if os.Getenv("ALIQUOT_DEBUG") != "" || !own(&os.Stdout) || !own(&os.Stderr) {
		return
	}
	C.silence()
	_ = windows.SetStdHandle(windows.STD_OUTPUT_HANDLE, windows.Handle(os.Stdout.Fd()))
	_ = windows.SetStdHandle(windows.STD_ERROR_HANDLE, windows.Handle(os.Stderr.Fd())) // where the runtime reports a crash
}

// own gives a file a handle that C does not know.
func own(file **os.File) bool {
	var handle windows.Handle
	self := windows.CurrentProcess()
	if windows.DuplicateHandle(self, windows.Handle((*file).Fd()), self, &handle, 0, false, windows.DUPLICATE_SAME_ACCESS) != nil {
		return false
	}
	originals = append(originals, *file)
	*file = os.NewFile(uintptr(handle), (*file).Name())
	return true
}

// Hide has nothing to add to Detach.
func Hide() (restore func()) { return func() {} }
