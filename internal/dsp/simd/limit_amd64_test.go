package simd

import (
	"testing"
	"time"
)

// BenchmarkKernels gives each kernel's rate of multiplications, as a share of the processor's limit.
func BenchmarkKernels(b *testing.B) {
	block, sections, pack, rows := New[Block](), Make[Section](20), New[Pack](), New[[2]Row]()
	floats, sinc, out := Make[float32](4096), &Sinc{SincStep, Make[float32](2 * SincStep * SincPhases)}, New[Block]()
	var groups []Driven
	var modes []*Modes
	sides, in := New[[2]Block](), Make[Half](Frames)
	for range 32 {
		groups = append(groups, Driven{Group: New[Resonators]()})
		modes = append(modes, New[Modes]())
	}
	var ends Ends
	for key := range PackKeys {
		ends.Read[key], ends.Write[key] = Make[Quad](Frames), Make[Quad](Frames)
	}
	mix := Product{Rows: Frames, Terms: Lanes, OutRow: Lanes, WeightRow: Lanes, WeightTerm: 1, InTerm: Lanes}
	rate := func(multiplies int, run func()) float64 {
		best := time.Hour
		for range 50 {
			start := time.Now()
			for range 200 {
				run()
			}
			best = min(best, time.Since(start))
		}
		return float64(multiplies) / best.Seconds()
	}
	for b.Loop() {
		limit := rate(Spin(), func() { Spin() })
		b.ReportMetric(100*rate(4*len(groups)*8, func() { Resonate(groups, in[:8], out[:8]) })/limit, "%-resonate")
		b.ReportMetric(100*rate(4*len(modes)*8, func() { Ring(modes, sides, 0, 8) })/limit, "%-ring")
		b.ReportMetric(100*rate(5*len(sections)*Frames, func() { Cascade(block, sections) })/limit, "%-cascade")
		b.ReportMetric(100*rate((5*(LoopSections+BridgeSections)+5)*Frames, func() { Strings(pack, LoopSections, &ends, out[:]) })/limit, "%-strings")
		b.ReportMetric(100*rate(Frames*Lanes, func() { mix.Run(Floats(out[:]), Floats(block[:]), floats) })/limit, "%-product")
		b.ReportMetric(100*rate(3*SincStep/Lanes*Frames, func() { Interpolate(rows, floats, floats[99:], sinc, 0, One*9/10) })/limit, "%-interpolate")
	}
}
