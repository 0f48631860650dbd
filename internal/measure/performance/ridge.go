package performance

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// effect is one unknown of a linear model: a kind, and up to two numbers that say which of that kind.
type effect struct {
	kind         *kind
	first, other int
}

// kind is a family of effects.
type kind struct {
	// spread is how large they are expected to be. An effect with little evidence stays near 0.
	spread float64
	// apart marks those that belong to the recording and not to the piano. They are allowed for, and then dropped.
	apart bool
}

// term is an effect, and how much of it a value holds.
type term struct {
	effect
	times float64
}

func (k *kind) at(first, other int) term { return term{effect{k, first, other}, 1} }

// between shares an effect between the two knots, some steps apart, around a place. So neighbouring places get much the same.
func (k *kind) between(place, steps, other int) []term {
	share := float64(place%steps) / float64(steps)
	return []term{{effect{k, place / steps, other}, 1 - share}, {effect{k, place/steps + 1, other}, share}}
}

// effects holds a model's values. Any that it lacks are 0.
type effects map[effect]float64

func (e effects) sum(terms []term) (sum float64) {
	for _, t := range terms {
		sum += t.times * e[t.effect]
	}
	return sum
}

// regression is one step of a robust ridge regression. It is given the errors that remain with the effects so far.
type regression struct {
	sofar   effects
	columns map[effect]int32
	rows    []row
	entries []entry
}

type row struct {
	end           int // in entries
	value, spread float64
}

// entry is a term in units of its kind's spread.
type entry struct {
	column int32
	times  float32
}

func newRegression(sofar effects) *regression {
	return &regression{sofar: sofar, columns: map[effect]int32{}}
}

// observe takes an error, how uncertain that is, and the terms that would mend it.
func (r *regression) observe(remaining, spread float64, terms []term) {
	for _, t := range terms {
		if t.times == 0 {
			continue
		}
		column, ok := r.columns[t.effect]
		if !ok {
			column = int32(len(r.columns))
			r.columns[t.effect] = column
		}
		r.entries = append(r.entries, entry{column, float32(t.times * t.kind.spread)})
	}
	r.rows = append(r.rows, row{len(r.entries), remaining + r.sofar.sum(terms), spread})
}

// solve returns the piano's effects. An error counts for less the further it lies beyond its spread, as in a median.
func (r *regression) solve() effects {
	const reweightings = 4
	x := make([]float64, len(r.columns))
	weights := make([]float64, len(r.rows))
	for range reweightings {
		r.each(x, func(i int, _ []entry, predicted float64) {
			row := &r.rows[i]
			weights[i] = 1 / (row.spread * max(row.spread, math.Abs(row.value-predicted)))
		})
		r.descend(x, weights)
	}
	solved := effects{}
	for e, column := range r.columns {
		if !e.kind.apart {
			solved[e] = x[column] * e.kind.spread
		}
	}
	return solved
}

func (r *regression) each(x []float64, visit func(i int, entries []entry, predicted float64)) {
	start := 0
	for i := range r.rows {
		entries := r.entries[start:r.rows[i].end]
		predicted := 0.0
		for _, e := range entries {
			predicted += float64(e.times) * x[e.column]
		}
		visit(i, entries, predicted)
		start = r.rows[i].end
	}
}

// descend improves x by conjugate gradients, with the diagonal as the preconditioner.
func (r *regression) descend(x, weights []float64) {
	const steps = 50
	vector := func() []float64 { return make([]float64, len(x)) }
	downhill, diagonal, scaled, direction, curved := vector(), vector(), vector(), vector(), vector()
	floats.AddConst(1, diagonal)
	floats.Sub(downhill, x)
	r.each(x, func(i int, entries []entry, predicted float64) {
		for _, e := range entries {
			downhill[e.column] += float64(e.times) * weights[i] * (r.rows[i].value - predicted)
			diagonal[e.column] += float64(e.times*e.times) * weights[i]
		}
	})
	last := 1.0
	for range steps {
		size := floats.Dot(downhill, floats.DivTo(scaled, downhill, diagonal))
		if size < 1e-9 {
			return
		}
		floats.AddScaledTo(direction, scaled, size/last, direction)
		last = size
		copy(curved, direction)
		r.each(direction, func(i int, entries []entry, predicted float64) {
			for _, e := range entries {
				curved[e.column] += float64(e.times) * weights[i] * predicted
			}
		})
		length := size / floats.Dot(direction, curved)
		floats.AddScaled(x, length, direction)
		floats.AddScaled(downhill, -length, curved)
	}
}
