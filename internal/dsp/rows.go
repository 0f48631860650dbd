package dsp

import (
	"unsafe"

	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// Silence is the amplitude under which a signal may be dropped: 140 dB below full scale.
const Silence = 1e-7

// MixLanes adds the first len(spread) lanes of in to out, each spread over the lanes by its vector.
func MixLanes(out, in *simd.Block, spread []simd.Vec) { mixLanes(out, in, spread, true) }

// SpreadLanes is like MixLanes, but overwrites its output.
func SpreadLanes(out, in *simd.Block, spread []simd.Vec) { mixLanes(out, in, spread, false) }

func mixLanes(out, in *simd.Block, spread []simd.Vec, add bool) {
	p := simd.Product{
		Rows: simd.Frames, Terms: len(spread), OutRow: simd.Lanes,
		WeightRow: simd.Lanes, WeightTerm: 1, InTerm: simd.Lanes, Add: add,
	}
	p.Run(simd.Floats(out[:]), simd.Floats(in[:]), simd.Floats(spread))
}

// PeakOf is the largest magnitude in some rows.
func PeakOf(rows []simd.Row) float32 {
	var peak simd.Vec
	simd.Peak(&peak, simd.Vecs(rows))
	return peak.Max()
}

// Tail tells when a reverberant stage has died away and can sleep.
type Tail struct{ blocks, left int }

// NewTail returns a Tail that sleeps after the given seconds of silence.
func NewTail(seconds, rate float64) Tail { return Tail{blocks: int(seconds*rate/simd.Frames) + 1} }

// Wake restarts the countdown to sleep.
func (t *Tail) Wake() { t.left = t.blocks }

// Sleep marks the stage as asleep at once.
func (t *Tail) Sleep() { t.left = 0 }

// Awake reports whether the stage must run.
func (t *Tail) Awake() bool { return t.left > 0 }

// Ended takes the peak of one block, and reports whether the stage has just gone to sleep.
func (t *Tail) Ended(peak float32) bool {
	if peak > Silence {
		t.Wake()
	}
	t.left--
	return t.left == 0
}

// FoldStereo sums the even lanes into the left row and the odd lanes into the right.
func FoldStereo(out []simd.Row, in *simd.Block) { simd.FoldStereo((*[2]simd.Row)(out), in) }

var ones, zeros = Gains(1), simd.Vec{}

// AddRows adds each row of in to its row of out.
func AddRows(out, in []simd.Row) { simd.Weigh(simd.Vecs(out), simd.Vecs(in), &ones, &zeros) }

// AddRow adds one row to another.
func AddRow(out, in *simd.Row) { AddTimes(out, in, &ones) }

// PowerOf is the sum of the squares of left and right. It is NaN if any sample is.
func PowerOf(rows []simd.Row) float32 {
	var a, b, c, d float32 // so that no sum waits for the one before
	left, right := &rows[0], &rows[1]
	for t := 0; t < simd.Frames; t += 2 {
		a, b, c, d = a+left[t]*left[t], b+left[t+1]*left[t+1], c+right[t]*right[t], d+right[t+1]*right[t+1]
	}
	return a + b + c + d
}

// Gains is one gain in every lane, for AddTimes.
func Gains(gain float32) (gains simd.Vec) {
	for lane := range gains {
		gains[lane] = gain
	}
	return gains
}

// AddTimes adds one row to another, at a gain.
func AddTimes(out, in *simd.Row, gains *simd.Vec) {
	simd.Weigh(simd.Vecs(unsafe.Slice(out, 1)), simd.Vecs(unsafe.Slice(in, 1)), gains, &zeros)
}
