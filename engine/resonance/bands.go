package resonance

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

const (
	// bands is the number of sample rates, each half of the one before.
	bands = 4
	// usable is the highest frequency in a lowered band, as a share of its rate.
	usable = 0.29
	taps   = 20
	// hopDelay is the delay of going down a band and up again, in samples of the upper one.
	hopDelay = taps - 2
	// A greater windowShape lets less of the images through, and makes the filter's edge wider.
	windowShape = 5.6
)

// lowpass halves a band's width: a windowed sinc that is 55 dB down beyond usable's image.
var lowpass = func() (h [taps]float32) {
	var sum float32
	for i := range h {
		x := float64(i) - (taps-1)/2.0
		edge := 2 * x / taps
		h[i] = float32(math.Sin(math.Pi*x/2) / x * math.Cosh(windowShape*math.Sqrt(1-edge*edge)))
		sum += h[i]
	}
	for i := range h {
		h[i] /= sum
	}
	return h
}()

// bandFor is the lowest rate that can carry a frequency.
func bandFor(hz, rate float64) int {
	band := 0
	for band < bands-1 && hz < usable*rate/float64(int(2)<<band) {
		band++
	}
	return band
}

// bandDelay is how many samples late a band's output is.
func bandDelay(band int) int { return hopDelay * (1<<band - 1) }

// bandGain is the gain of the filters down to a band and back. It includes the loss
// by half at each step up, which the resonators make up.
func bandGain(band int, omega float64) float64 {
	gain := 1.0
	for hop := range band {
		var h complex128
		turn := cmplx.Rect(1, omega*float64(int(1)<<hop))
		for _, tap := range lowpass {
			h = h*turn + complex(float64(tap), 0)
		}
		gain *= dsp.Power(h) / 2
	}
	return gain
}

// band is the signals at one rate: a lane for each region going in, and for each place in a
// group of resonators coming out.
type band struct {
	in     dsp.Line[simd.Half]
	out    []simd.Vec
	frames int
	wait   int // samples by which its resonators' input is held back
	awake  []simd.Driven
	used   bool // it has resonators
}

func (b *band) input() []simd.Half { return b.in.From(0)[:b.frames] }

// decimate fills b's input from the band above.
func (b *band) decimate(above *band) {
	p := simd.Product{Rows: b.frames, Terms: taps, OutRow: piano.Regions, WeightTerm: 1, InRow: 2 * piano.Regions, InTerm: piano.Regions, Half: true}
	p.Run(simd.Floats(b.input()), lowpass[:], simd.Floats(above.in.From(taps-2)))
}

// raiser brings the lowered bands' sound to the full rate. Their lanes are first summed to left and right, and each
// of those samples then adds its own response to a block.
type raiser struct {
	// out holds all the lowered bands' outputs, one after another.
	out    *simd.Block
	folded [2]simd.Row
	spans  []span
	// samples has each band's latest, on the left and then on the right, and responses has a row for each on one side.
	samples   []float32
	responses []simd.Row
}

// span is where a band lies in a raiser's output, and among its samples.
type span struct{ out, frames, first, count int }

// responseOf is what one of a band's samples becomes at the full rate.
func responseOf(band int) []float32 {
	response := []float32{1}
	for range band {
		raised := make([]float32, 2*len(response)-2+taps)
		for i, x := range response {
			for j, tap := range lowpass {
				raised[2*i+j] += x * tap
			}
		}
		response = raised
	}
	return response
}

// build gives each lowered band its output.
func (r *raiser) build(bands []band) {
	var rows []simd.Row
	r.out = simd.New[simd.Block]()
	for i, out := 1, 0; i < len(bands); i++ {
		b, response := &bands[i], responseOf(i)
		if !b.used {
			continue
		}
		past := (len(response) - 1) >> i
		r.spans, b.out = append(r.spans, span{out, b.frames, len(rows), past + b.frames}), r.out[out:][:b.frames]
		for sample := -past; sample < b.frames; sample++ {
			var row simd.Row
			for t := range row {
				at := t - sample<<i
				if at >= 0 && at < len(response) {
					row[t] = response[at]
				}
			}
			rows = append(rows, row)
		}
		out += b.frames
	}
	r.samples, r.responses = make([]float32, 2*len(rows)), simd.Make[simd.Row](len(rows))
	copy(r.responses, rows)
}

// raise writes left and right, and empties the bands' outputs.
func (r *raiser) raise(out *[2]simd.Row) {
	if len(r.spans) == 0 {
		*out = [2]simd.Row{}
		return
	}
	simd.FoldStereo(&r.folded, r.out)
	for _, s := range r.spans {
		for side := range r.folded {
			own := r.samples[side*len(r.responses)+s.first:][:s.count]
			copy(own[copy(own, own[s.frames:]):], r.folded[side][s.out:])
		}
		clear(r.out[s.out:][:s.frames])
	}
	p := simd.RowProduct{Terms: len(r.responses), WeightRow: len(r.responses), WeightTerm: 1, InTerm: simd.Frames}
	p.Run(out, r.samples, simd.Floats(r.responses))
}
