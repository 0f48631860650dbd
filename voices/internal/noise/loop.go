package noise

import (
	"math"
	"slices"
	"sync"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// The bands are filtered once, into a loop of loopSeconds whose end fades into its start over joinSeconds.
// A key's noise lies far under its tone, and has lost 4 dB or more before any of it comes round again.
const loopSeconds, joinSeconds = 0.75, 0.1

// lowBands, up to 3.2 kHz, are kept at the lowered rate: playing the loop waits on memory more than on arithmetic.
const lowBands = 18

// loop is never changed, so voices share it.
type loop struct {
	likeness  [Bands]float64
	rate      float64
	low, high tracks
	raiser    dsp.Upsampler
	// The last of the blocks leads back to loopStart. What lies before that is played only at first.
	blocks, loopStart int
}

// tracks are the left and right of some bands, one after another. Each goes on past the loop's end for a row.
type tracks struct {
	samples          []float32
	first, bands     int
	perBlock, length int
}

func newTracks(first, end, perBlock, blocks int) tracks {
	// An odd number of cache lines keeps the tracks from crowding into a few sets of the cache.
	length := ((blocks*perBlock+simd.Frames)/simd.Lanes + 1 | 1) * simd.Lanes
	return tracks{simd.Make[float32](2 * (end - first) * length), first, end - first, perBlock, length}
}

// record takes the last frame of each sample from a block, which starts at some sample of the tracks.
func (t *tracks) record(f *filters, start int) {
	frames, skipped, end := simd.Frames/t.perBlock, max(-start, 0), min(t.perBlock, t.length-start)
	for i := 0; skipped < end && i < 2*t.bands; i++ {
		block, lane := f.lane(t.first+i/2, i%2)
		track, frame := t.samples[i*t.length+start+skipped:][:end-skipped], (skipped+1)*frames-1
		for sample := range track {
			track[sample] = block[frame][lane]
			frame += frames
		}
	}
}

// join fades the blocks before the end into those before loopStart.
func (t *tracks) join(loopStart, end int) {
	loopStart, end = loopStart*t.perBlock, end*t.perBlock
	fades := make([][2]float32, loopStart)
	for i := range fades {
		sin, cos := math.Sincos(math.Pi / 2 * float64(i) / float64(loopStart))
		fades[i] = [2]float32{float32(sin), float32(cos)}
	}
	for track := range slices.Chunk(t.samples, t.length) {
		for i, fade := range fades {
			track[end-loopStart+i] = fade[0]*track[i] + fade[1]*track[end-loopStart+i]
		}
		copy(track[end:], track[loopStart:])
	}
}

var latest struct {
	sync.Mutex
	*loop
}

// loopFor keeps the last loop, since a voice that is built again usually needs the same one.
func loopFor(likeness *[Bands]float64, rate float64) *loop {
	latest.Lock()
	defer latest.Unlock()
	l := latest.loop
	if l == nil || l.likeness != *likeness || l.rate != rate {
		latest.loop = newLoop(likeness, rate)
	}
	return latest.loop
}

func newLoop(likeness *[Bands]float64, rate float64) *loop {
	defer simd.FlushDenormals().Restore()
	blocks := func(seconds float64) int { return int(seconds * rate / simd.Frames) }
	l := &loop{
		likeness: *likeness, rate: rate, raiser: dsp.NewUpsampler(dsp.Lowering(rate), dsp.LoweredSinc),
		blocks: blocks(joinSeconds) + blocks(loopSeconds), loopStart: blocks(joinSeconds),
	}
	l.low = newTracks(0, lowBands, l.raiser.Samples(), l.blocks)
	l.high = newTracks(lowBands, Bands, simd.Frames, l.blocks)
	f := newFilters(likeness, rate)
	for block := -blocks(warmSeconds); block < l.blocks; block++ {
		f.run()
		l.low.record(f, block*l.low.perBlock+l.raiser.Taps/2)
		l.high.record(f, block*simd.Frames)
	}
	l.low.join(l.loopStart, l.blocks)
	l.high.join(l.loopStart, l.blocks)
	return l
}
