// Package daw is the engine of the DAW plug-in. It plays a session for the shell in plugin/, which has started
// it, over the bridge. Only worker.go runs in step with the DAW's audio thread.
package daw
