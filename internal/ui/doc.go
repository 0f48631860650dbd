// Package ui shows a live piano, in a terminal and in a browser. None of it runs in the callback.
// It may import anything but measure and cmd.
package ui
