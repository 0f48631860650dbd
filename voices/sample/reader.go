package sample

import (
	"math"
	"sync"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/samples"
)

const (
	// fastest is the most frames of a sample that are read for one frame of output.
	fastest = 8
	// windowFrames holds the taps and a block at that speed.
	windowFrames = 768
	// prefetchPages are asked for before they are needed: half a second at the usual speed.
	prefetchPages = 6
	// sincsPerOctave of speed are close enough that none dulls the sound by much.
	sincsPerOctave = 6
)

// sincs are the filters by speed. The first, for no speeding up, is the one that most notes use.
type sincs *[3*sincsPerOctave + 1]*simd.Sinc

var newSincs = sync.OnceValue(func() sincs {
	var all [3*sincsPerOctave + 1]*simd.Sinc
	for i := range all {
		all[i] = dsp.NewSinc(math.Exp2(float64(i) / sincsPerOctave))
	}
	return &all
})

// reader reads a sample at any speed, through a window in which its loop is unrolled.
type reader struct {
	left, right    []float32
	filled         int
	position, step uint64 // of the first tap, in the window
	sinc           *simd.Sinc

	zone     *zone
	next     int64 // the sample's frame that comes into the window next
	page     int64
	looping  bool
	refilled bool // The window has changed since a noteMix last looked.
	padding  int  // frames of silence in the window since the sample ended
}

// start begins a sample, so that its frame at offset sounds after some frames of output.
func (t *reader) start(z *zone, all sincs, offset int64, frames int, ratio float64) {
	t.zone = z
	t.next = dsp.Clamp(offset, 0, z.End)
	t.page = -1
	t.padding = 0
	t.looping = (z.Loop == "loop_continuous" || z.Loop == "loop_sustain") && t.next < z.LoopEnd
	t.sinc = all[max(int(math.Ceil(sincsPerOctave*math.Log2(ratio)-1e-6)), 0)]
	t.setSpeed(ratio)
	lead := uint64(frames) * t.step
	whole := (lead + simd.One - 1) / simd.One
	t.position = whole*simd.One - lead
	t.filled = int(whole) + t.sinc.Taps/2 - 1
	clear(t.left[:t.filled])
	clear(t.right[:t.filled])
}

func (t *reader) setSpeed(ratio float64) { t.step = uint64(ratio * simd.One) }

// read gives the next block, and reports whether any of the sample is left.
func (t *reader) read(store *samples.Store, out *[2]simd.Row) bool {
	if int((t.position+simd.Frames*t.step)/simd.One)+t.sinc.Taps > t.filled {
		used := int(t.position / simd.One)
		copy(t.left, t.left[used:t.filled])
		copy(t.right, t.right[used:t.filled])
		t.position %= simd.One
		t.filled -= used
		t.fill(store)
		t.refilled = true
	}
	simd.Interpolate(out, t.left, t.right, t.sinc, t.position, t.step)
	t.position += simd.Frames * t.step
	return int(t.position/simd.One) < t.filled-t.padding
}

func (t *reader) fill(store *samples.Store) {
	for t.filled < windowFrames {
		end := t.zone.End
		if t.looping {
			end = t.zone.LoopEnd
		}
		count := int(min(int64(windowFrames-t.filled), end-t.next, samples.PageFrames-t.next%samples.PageFrames))
		if count <= 0 {
			clear(t.left[t.filled:])
			clear(t.right[t.filled:])
			t.padding = t.padding + windowFrames - t.filled
			t.filled = windowFrames
			return
		}
		page := t.next / samples.PageFrames
		if page != t.page {
			t.page = page
			t.prefetch(store)
		}
		store.Copy(t.zone.stream, t.next, t.left[t.filled:][:count], t.right[t.filled:][:count])
		t.filled += count
		t.next += int64(count)
		if t.looping && t.next == end {
			t.next = t.zone.LoopStart
		}
	}
}

func (t *reader) prefetch(store *samples.Store) {
	frame := t.next
	for range prefetchPages * (t.step/simd.One/2 + 1) {
		frame += samples.PageFrames - frame%samples.PageFrames
		if t.looping && frame >= t.zone.LoopEnd {
			frame = t.zone.LoopStart
		}
		store.Want(t.zone.stream, frame)
	}
}
