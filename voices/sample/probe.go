package sample

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/samples"
)

const (
	// A key is probed at the velocity of Lehtonen et al. 2007, for long enough to measure the sound between its partials.
	probeVelocity, probeSeconds = 90, 1.12
	// probeRate carries all that rings in sympathy, and keeps the work the same at every rate.
	probeRate   = 32000
	probeBlocks = probeSeconds * probeRate / simd.Frames
	// One probed key stands for up to mostAlike neighbours.
	mostAlike = 5
	// A probe has room for the layers of one strike, and for the sound that a few keys share.
	probeNotes, probeBytes = 32, 4 << 20
)

// probe is a copy of a voice on which keys are tried, so that the voice's round robins and random numbers stay as they are.
type probe struct {
	voice
	of    *voice
	bus   *engine.Bus
	sound analysis.Sound
}

// representatives gives for each key the one that is tried in its place: the middle of a few neighbours that play the same samples.
func (v *voice) representatives() (tried [engine.Keys]int) {
	for first, end := 0, 0; first < engine.Keys; first = end {
		for end < min(first+mostAlike, engine.Keys) && slices.EqualFunc(v.keys[end].zones, v.keys[first].zones, sameSample) {
			end++
		}
		for key := first; key < end; key++ {
			tried[key] = (first + end - 1) / 2
		}
	}
	return tried
}

func sameSample(a, b *zone) bool { return a.Sample == b.Sample }

// probeKeys hands the sound of each of some keys, and the power of its force on the bridge, to hear. That is called
// from several goroutines, and may neither keep the sound nor change what the voice plays.
func (v *voice) probeKeys(keys []int, hear func(key int, sound analysis.Sound, forcePower float64)) {
	var group sync.WaitGroup
	probes := min(runtime.NumCPU(), engine.Regions)
	for i := range probes {
		group.Go(func() {
			p := &probe{of: v, bus: simd.New[engine.Bus](), sound: analysis.Sound{Rate: probeRate}}
			store, notes := samples.NewStore(probeBytes, true, func(string) {}), make([]*note, probeNotes)
			for i := range notes {
				notes[i] = newNote()
			}
			defer store.Close()
			for _, key := range keys[i*len(keys)/probes : (i+1)*len(keys)/probes] {
				p.reset(key, store, notes)
				forcePower := p.strike(key)
				hear(key, p.sound, forcePower)
			}
		})
	}
	group.Wait()
}

// reset gives the probe the voice's state, and its own copy of all that striking a key writes to.
func (p *probe) reset(key int, store *samples.Store, notes []*note) {
	p.voice = *p.of
	p.rate = probeRate
	p.frameSeconds = 1.0 / probeRate
	p.masking = dsp.NewMasking(probeRate)
	p.store = store
	p.notes = notes
	p.random = rand.New(rand.NewPCG(1, 1))
	p.triggered = nil
	p.placing = newPlacing(probeRate)
	p.rows = simd.New[[2]simd.Row]()
	p.lows = simd.New[[2]simd.Row]()
	p.force = simd.New[[engine.Regions]simd.Row]()
	zones := slices.Clone(p.keys[key].zones)
	for i, z := range zones {
		own := *z
		zones[i] = &own
		if z.Sample != nil {
			own.stream = store.Stream(z.Sample, z.Source)
		}
	}
	p.keys[key].zones = zones
}

// strike holds a key down, and leaves what it plays in sound.
func (p *probe) strike(key int) (forcePower float64) {
	gesture := engine.Gesture{Strikes: []engine.Strike{{Key: key, Velocity: probeVelocity}}}
	gesture.Down[key] = true
	gesture.Dampers[key].Lift = 1
	p.sound.Left, p.sound.Right = p.sound.Left[:0], p.sound.Right[:0]
	for range int(probeBlocks) {
		*p.bus = engine.Bus{}
		p.Render(&gesture, p.bus)
		gesture.Strikes = nil
		p.sound.Left, p.sound.Right = append(p.sound.Left, p.bus.Left[:]...), append(p.sound.Right, p.bus.Right[:]...)
		for t := range p.bus.Force {
			x := p.bus.Force[t][engine.Region(key)]
			forcePower += float64(x * x)
		}
	}
	return forcePower
}
