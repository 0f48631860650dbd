// Package files holds what reads and writes the player's files: their folders, safe writes, text as
// people save it, and WAV output. None of it runs in the callback. It may import only dsp.
package files
