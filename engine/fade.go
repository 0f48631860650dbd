package engine

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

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

func (f *fader) stop() { f.left = 0 }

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

// glideSeconds hides the steps of a level that a DAW moves once a buffer.
const glideSeconds = 0.02

// glide is a gain that glides to its target.
type glide struct{ now, target, share float32 }

func newGlide(gain, rate float64) glide {
	return glide{float32(gain), float32(gain), float32(-math.Expm1(-BlockFrames / rate / glideSeconds))}
}

func (t *glide) restsAt(gain float32) bool { return t.now == gain && t.target == gain }

// next gives the gains at the ends of a block. In silence there is no need to glide.
func (t *glide) next(silent bool) (from, to float32) {
	const arrived = 1e-4
	from = t.now
	t.now += (t.target - t.now) * t.share
	if silent || max(t.now-t.target, t.target-t.now) < arrived*max(t.target, 0.01) {
		t.now = t.target
	}
	return from, t.now
}
