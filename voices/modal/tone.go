package modal

import (
	"slices"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// tone is what was fitted for a key. It never changes.
type tone struct {
	velocities []float64
	lines      [kinds][]stringing.Line
	noise      []stringing.Noise
	// usual is the key that the fit stands for.
	usual stringing.Key
}

func (t *tone) lineCount() int {
	return len(t.lines[partial]) + len(t.lines[phantom]) + len(t.lines[body])
}

// mostModes is how many modes any voicing can make of the tone, with one for the rise of each line.
func (t *tone) mostModes() (count int) {
	for kind, lines := range t.lines {
		for _, l := range lines {
			count += 1 + len(l.Modes)*mostCopies(kind == int(partial), l.Place)
		}
	}
	return count
}

// mostGroups allows for a group at each rate that is not full.
func (t *tone) mostGroups() int { return t.mostModes()/simd.Lanes + rates }

type kind int

const (
	partial kind = iota
	phantom
	body
	kinds
)

func toneOf(m *stringing.Modal) tone {
	return tone{velocities: m.Velocities, lines: [kinds][]stringing.Line{m.Lines(m.Partials), m.Lines(m.Phantoms), m.Lines(m.Body)}, noise: m.Bands()}
}

// borrow is a key's tone. One that was not recorded takes the modes of the nearest that was, since a
// blend of two keys' modes would beat as neither does, and levels between those of both neighbours.
func borrow(piano *stringing.Piano, key int) tone {
	fitted := func(step int) int {
		other := key
		for other >= 0 && other < engine.Keys && !piano.Keys[other].Fitted() {
			other += step
		}
		if other < 0 || other >= engine.Keys {
			return key + step*2*engine.Keys
		}
		return other
	}
	near, far := fitted(-1), fitted(1)
	if far-key <= key-near { // a higher key's modes, moved down, leave none too high
		near, far = far, near
	}
	t := toneOf(&piano.Keys[near].Modal)
	t.usual = stringing.Plan(key)
	if near == key {
		return t
	}
	ratio := dsp.Ratio(100 * float64(key-near))
	for _, lines := range t.lines[:body] {
		for _, l := range lines {
			for i := range l.Modes {
				l.Modes[i].Hz *= ratio
			}
		}
	}
	if far >= 0 && far < engine.Keys {
		t.blend(toneOf(&piano.Keys[far].Modal), float64(key-near)/float64(far-near))
	}
	return t
}

// blend moves the levels of partials and noise by a share towards another tone's.
func (t *tone) blend(other tone, share float64) {
	mixed := func(own, others []float64) []float64 {
		own = slices.Clone(own)
		for i, velocity := range t.velocities {
			own[i] += share * (stringing.Among(other.velocities, velocity).Of(others) - own[i])
		}
		return own
	}
	for i := range t.lines[partial] {
		l := &t.lines[partial][i]
		j := slices.IndexFunc(other.lines[partial], func(o stringing.Line) bool { return o.Place == l.Place })
		if j >= 0 {
			l.LevelsDB = mixed(l.LevelsDB, other.lines[partial][j].LevelsDB)
		}
	}
	for band := range min(len(t.noise), len(other.noise)) {
		for part, levels := range t.noise[band].LevelsDB {
			t.noise[band].LevelsDB[part] = mixed(levels, other.noise[band].LevelsDB[part])
		}
	}
}
