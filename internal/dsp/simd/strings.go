package simd

const (
	// QuadLanes is the number of waveguides of one key.
	QuadLanes = 4
	// PackKeys is the number of keys in one vector.
	PackKeys = Lanes / QuadLanes
	// StringStep is the number of samples that Strings and Collide take at a time,
	// and so the shortest delay line.
	StringStep = 4
	// LoopSections is the longest filter in a string's loop.
	LoopSections = 10
	// BridgeSections is the number of vectors of parallel filters in the bridge.
	BridgeSections = 2
)

// Quad is one sample of one key's waveguides.
type Quad [QuadLanes]float32

// Pack holds the filters of four keys' strings.
type Pack struct {
	Gain, GainStep Vec // loss on each round trip, and its change each sample
	Coupling       Vec // how firmly each string holds the bridge
	Tap            Vec // 1 in the output lane of each key, 0 elsewhere
	Side           Vec // likewise, for what a key's last waveguide puts out past the bridge
	// Bridge is the coupling filter: all of a key's lanes hear the sum of its strings,
	// and their outputs add up.
	Bridge [BridgeSections]Section
	Loop   [LoopSections]Section
}

// Ends are where each key's delay line is read and written. Read lies at least StringStep
// samples before Write, in the same line.
type Ends struct{ Read, Write [PackKeys][]Quad }

// Strings takes len(out) samples, a multiple of StringStep, from each delay line through the
// first sections of the loop and the bridge, and writes them back. It adds the wave that
// meets the bridge to out.
func Strings(p *Pack, sections int, ends *Ends, out []Vec) {
	if sections < 1 || sections > LoopSections || len(out)%StringStep != 0 {
		panic("simd: strings need a loop filter, and samples in fours")
	}
	for key := range PackKeys {
		_, _ = ends.Read[key][len(out)-1], ends.Write[key][len(out)-1]
	}
	strings4(p, sections, ends, out)
}

func stringsGo(p *Pack, sections int, ends *Ends, out []Vec) {
	for t := range out {
		for key := range PackKeys {
			first, wave := key*QuadLanes, ends.Read[key][t]
			for s := range p.Loop[:sections] {
				for i, x := range wave {
					wave[i] = p.Loop[s].step(first+i, x)
				}
			}
			var sum, yield float32
			for i := range wave {
				p.Gain[first+i] += p.GainStep[first+i]
				wave[i] *= p.Gain[first+i]
				sum += wave[i] * p.Coupling[first+i]
			}
			for lane := first; lane < first+QuadLanes; lane++ {
				out[t][lane] += sum*p.Tap[lane] + wave[QuadLanes-1]*p.Side[lane]
				yield += p.Bridge[0].step(lane, sum) + p.Bridge[1].step(lane, sum)
			}
			for i, x := range wave {
				ends.Write[key][t][i] = x - yield*p.Coupling[first+i]
			}
		}
	}
}
