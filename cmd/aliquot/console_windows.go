package main

import (
	"os"
	"unsafe"

	"golang.org/x/sys/windows"
)

// prepareConsole has the console obey escape codes, and reports whether it was made for this program, as by a double click.
func prepareConsole() (own bool) {
	var mode uint32
	screen := windows.Handle(os.Stderr.Fd())
	if windows.GetConsoleMode(screen, &mode) == nil {
		_ = windows.SetConsoleMode(screen, mode|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING)
	}
	var ids [2]uint32
	count, _, _ := windows.NewLazySystemDLL("kernel32.dll").NewProc("GetConsoleProcessList").Call(uintptr(unsafe.Pointer(&ids)), uintptr(len(ids)))
	return count == 1
}
