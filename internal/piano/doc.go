// Package piano names the keys: a note is a MIDI number, and a key counts from 0 at A0. Below it is the
// instrument itself: its strings in physical units, what MIDI asks of it, and how a library describes its
// samples. It runs in the callback, but for building. It may import only dsp.
package piano
