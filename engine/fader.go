package engine

import "github.com/aliquot-piano/aliquot/internal/dsp/simd"

// fader takes sound out along a smooth curve.
type fader struct{ frames, left int }

func newFader(seconds, rate float64) fader { return fader{frames: int(seconds * rate)} }

func (f *fader) running() bool { return f.left > 0 }

// start begins a fade, unless one is running.
func (f *fader) start() {
	if !f.running() {
		f.left = f.frames
	}
}

// next is the gains of one block.
func (f *fader) next() (gains simd.Row) {
	for t := range gains {
		f.left = max(f.left-1, 0)
		x := float32(f.left) / float32(f.frames)
		gains[t] = x * x * (3 - 2*x)
	}
	return gains
}

// apply fades one block of left and right, and reports whether the fade has ended.
func (f *fader) apply(rows []simd.Row) bool {
	for t, gain := range f.next() {
		rows[0][t] *= gain
		rows[1][t] *= gain
	}
	return f.left == 0
}
