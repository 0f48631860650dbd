package calibrate

import "math"

// mean is a weighted mean that is built up a value at a time. It is 0 until it has weight.
type mean struct{ sum, weight float64 }

func (m *mean) add(value, weight float64) { m.sum, m.weight = m.sum+value*weight, m.weight+weight }

func (m mean) value() float64 { return m.shrunk(1e-12) }

// shrunk returns the mean, drawn towards 0 while its weight is small compared with doubt.
func (m mean) shrunk(doubt float64) float64 { return m.sum / (m.weight + doubt) }

// blend adds another mean, with a share of its weight.
func (m *mean) blend(other mean, share float64) {
	m.sum, m.weight = m.sum+other.sum*share, m.weight+other.weight*share
}

// near falls smoothly from 1 as a distance grows past a reach.
func near(distance int, reach float64) float64 {
	return math.Exp(-0.5 * float64(distance*distance) / (reach * reach))
}

// trend fits a level and a slope to weighted points.
type trend struct{ x, y, xx, xy mean }

func (t *trend) add(x, y, weight float64) {
	t.x.add(x, weight)
	t.y.add(y, weight)
	t.xx.add(x*x, weight)
	t.xy.add(x*y, weight)
}

// slope returns the fitted slope, weighted by how well the points determine it.
func (t *trend) slope() mean {
	return mean{t.xy.sum - t.x.value()*t.y.sum, t.xx.sum - t.x.value()*t.x.sum}
}
