package modal

import (
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// A key that is voiced anew while it sounds leaves its old groups to ring out, as retired ones. Past
// mostRetired in the whole voice, the oldest fade out. There is room for as many again while they do.
const mostRetired = 768

// group describes 16 modes that ring and sleep together.
type group struct {
	classes [simd.Lanes]uint8
	retired bool
	pedal   simd.Vec // in nepers a sample of its own rate
	weights simd.Vec // each mode's power on both sides, against that on the left
	lanes   [simd.Lanes]mode
}

// pool holds the groups of all keys, so that a key can be voiced in the callback. Its lists share one index.
// It has room for any regulation; the system gives it memory only for the part that is used.
type pool struct {
	groups []group
	modes  []simd.Modes
	free   []simd.Undamped
	// At a lowered rate, onset and past are copies that carry a new strike until it joins the rest.
	onset, past []simd.Modes

	unused  []int
	retired int
	fading  int
}

func newPool(groups int) *pool {
	count := groups + 2*mostRetired
	p := &pool{
		groups: make([]group, count), modes: simd.Make[simd.Modes](count), free: simd.Make[simd.Undamped](count),
		onset: simd.Make[simd.Modes](count), past: simd.Make[simd.Modes](count), unused: make([]int, count),
	}
	for i := range p.unused {
		p.unused[i] = count - 1 - i
	}
	return p
}

func (p *pool) take() int {
	last := len(p.unused) - 1
	index := p.unused[last]
	p.unused = p.unused[:last]
	return index
}

func (p *pool) give(index int) {
	g := &p.groups[index]
	if g.retired {
		p.retired--
	}
	if g.fades() {
		p.fading--
	}
	p.unused = append(p.unused, index)
}

func (p *pool) retire(index int) {
	p.groups[index].retired = true
	p.retired++
}

func (p *pool) fade(index int) {
	for lane := range simd.Lanes {
		p.groups[index].classes[lane] = fadingClass
	}
	p.fading++
}

func (g *group) fades() bool { return g.classes[0] == fadingClass }

func (p *pool) crowded() bool { return p.retired-p.fading > mostRetired }

// canRetire reports whether there is room for some more groups to ring out.
func (p *pool) canRetire(groups int) bool { return p.retired+groups <= 2*mostRetired }
