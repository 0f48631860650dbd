package noise

import (
	"math"
	"sync"
	"unsafe"

	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// The bands are filtered once, into a loop of loopSeconds whose end fades into its start over joinSeconds.
// A key's noise lies far under its tone, and has lost 4 dB or more before any of it comes round again.
const loopSeconds, joinSeconds = 0.75, 0.1

// loop is never changed, so voices share it.
type loop struct {
	likeness [Bands]float64
	rate     float64
	blocks   []bandRows
	// again is where the last block leads to. What lies before it is played only at first.
	again int
}

var latest struct {
	sync.Mutex
	*loop
}

// loopFor keeps the last loop, since a turn of any voicing knob builds a voice again.
func loopFor(likeness *[Bands]float64, rate float64) *loop {
	latest.Lock()
	defer latest.Unlock()
	if l := latest.loop; l == nil || l.likeness != *likeness || l.rate != rate {
		latest.loop = newLoop(likeness, rate)
	}
	return latest.loop
}

func newLoop(likeness *[Bands]float64, rate float64) *loop {
	defer simd.FlushDenormals().Restore()
	l := &loop{likeness: *likeness, rate: rate, again: int(joinSeconds * rate / simd.Frames)}
	l.blocks = simd.Make[bandRows](l.again + int(loopSeconds*rate/simd.Frames))
	f := newFilters(likeness, rate)
	for i := range l.blocks {
		f.run(&l.blocks[i])
	}
	for i := range l.again {
		var in, out simd.Row
		for t := range in {
			sin, cos := math.Sincos(math.Pi / 2 * float64(i*simd.Frames+t) / float64(l.again*simd.Frames))
			in[t], out[t] = float32(sin), float32(cos)
		}
		start, end := l.blocks[i].rows(), l.blocks[len(l.blocks)-l.again+i].rows()
		for row := range end {
			for t, x := range &end[row] {
				end[row][t] = out[t]*x + in[t]*start[row][t]
			}
		}
	}
	return l
}

func (b *bandRows) rows() []simd.Row { return unsafe.Slice(&b[0][0], 2*Bands) }

// player mixes a loop's bands.
type player struct {
	*loop
	next        int
	sum, change *[2]simd.Row
}

func newPlayer(likeness *[Bands]float64, rate float64) player {
	return player{loop: loopFor(likeness, rate), sum: simd.New[[2]simd.Row](), change: simd.New[[2]simd.Row]()}
}

// A row's two vectors are weighed by rampFrom plus one and two rampSteps, which rises to 1 at its last frame.
var rampFrom, rampStep = func() (from, step simd.Vec) {
	for lane := range from {
		from[lane], step[lane] = float32(lane+1-simd.Lanes)/simd.Frames, float32(simd.Lanes)/simd.Frames
	}
	return from, step
}()

// run makes a block of the lowest bands, in which each one's gain moves by its change.
func (p *player) run(bands int, from, change *[Bands]float32) *[2]simd.Row {
	mix, block := simd.RowProduct{Terms: bands, WeightTerm: 1, InRow: simd.Frames, InTerm: 2 * simd.Frames}, simd.Floats(p.blocks[p.next].rows())
	mix.Run(p.sum, from[:], block)
	mix.Ahead = len(block)
	mix.Run(p.change, change[:], block)
	for side := range p.sum {
		simd.Weigh(simd.Vecs(p.sum[side:side+1]), simd.Vecs(p.change[side:side+1]), &rampFrom, &rampStep)
	}
	if p.next++; p.next == len(p.blocks) {
		p.next = p.again
	}
	return p.sum
}
