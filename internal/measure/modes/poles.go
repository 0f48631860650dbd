package modes

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// ridge is the cost of a mode's own power against that of an error. It keeps near-equal poles from having huge opposite gains.
	ridge = 0.002
	// A mode lies within farthestWidths of its band's centre, and decays by at most fastestWidths, both in radians or nepers a width.
	farthestWidths, fastestWidths = 1.6, 0.8
	// It loses at least slowestDBPerSecond, 1 dB/s for each slowestHz, and slowestDB over what was heard of it.
	slowestDBPerSecond, slowestHz, slowestDB = 1.4, 700, 17
	// A line that is cut off counts as heard for cutSeconds.
	cutSeconds = 7
	// No mode is added once the error is enoughShare of the line, or if it leaves more than worthShare of the error.
	enoughShare, worthShare = 0.006, 0.9
	// Each new mode gets searchSteps. In the last phaseRounds only the line's size counts, since its phase cannot be heard.
	searchSteps, phaseRounds = 10, 14
)

// problem is the fit of damped sinusoids to one line. The gains are linear, so only the poles are
// searched for (variable projection, after Golub and Pereyra 1973).
type problem struct {
	*band
	target           envelope  // weighted
	shape            []float64 // the weights, times the onset
	power            float64   // of the target
	slowest, fastest float64   // in nepers a second

	poles []complex128
	gains [][2]complex128
	cost  float64
}

func newProblem(b *band, mean envelope, noise []float64, floor float64, cut bool) *problem {
	powers, ones := make([]float64, len(noise)), make([]float64, len(noise))
	for i := range powers {
		powers[i] = mean.power(i)
		ones[i] = 1
	}
	reach := int(2 * weighSeconds / b.hop)
	powers, ones = spread(powers, reach), spread(ones, reach)
	count := len(powers)
	for count > b.first() && powers[count-1]/ones[count-1] < noise[count-1]+floor/4 {
		count--
	}
	p := &problem{band: b, target: envelope{mean[0][:count], mean[1][:count]}, shape: make([]float64, count)}
	for i := range count {
		weight := 1 / math.Sqrt((0.7*powers[i]/ones[i]+0.3*mean.power(i)+2*noise[i]+floor)*(1+float64(i)*b.hop/earlySeconds))
		p.target[0][i] *= complex(weight, 0)
		p.target[1][i] *= complex(weight, 0)
		p.shape[i], p.power = weight*b.edge(i), p.power+4*p.target.power(i)
	}
	heard := float64(count) * b.hop
	if cut && count == len(powers) { // it was still ringing
		heard = max(heard, cutSeconds)
	}
	p.slowest = max(slowestDBPerSecond, b.hz/slowestHz, slowestDB/heard) * dsp.NepersPerDB
	p.fastest = max(fastestWidths/b.width, 2*p.slowest)
	p.cost = p.power
	return p
}

func (p *problem) fit(most int, limits *Limits) (modes []stringing.Mode) {
	for len(p.poles) < min(most, len(p.shape)/2) && p.cost > enoughShare*p.power {
		before := *p
		p.adopt(append(slices.Clone(p.poles), p.nextPole()))
		p.search(searchSteps)
		if !(p.cost < worthShare*before.cost) && len(before.poles) > 0 {
			*p = before
			break
		}
	}
	for round := 0; round < phaseRounds && len(p.poles) > 0; round++ {
		model := p.model()
		for i := range p.shape {
			turn := cmplx.Rect(1, cmplx.Phase(model[0][i]*cmplx.Conj(p.target[0][i])+model[1][i]*cmplx.Conj(p.target[1][i])))
			p.target[0][i], p.target[1][i] = turn*p.target[0][i], turn*p.target[1][i]
		}
		p.adopt(p.poles)
		p.search(1)
	}
	for i, pole := range p.poles {
		seen := cmplx.Exp(pole * pole * complex(p.width*p.width/2, 0)) // the band's gain for it
		modes = append(modes, stringing.Mode{
			Hz: imag(pole) / (2 * math.Pi), DBPerSecond: -real(pole) / dsp.NepersPerDB, Gains: [2]complex128{p.gains[i][0] / seen, p.gains[i][1] / seen},
		})
		switch limits.Modes++; {
		case -real(pole) <= p.slowest:
			limits.SlowModes++
		case -real(pole) >= p.fastest:
			limits.FastModes++
		case math.Abs(imag(pole)) >= farthestWidths/p.width:
			limits.FarModes++
		}
	}
	return modes
}

func (p *problem) bound(pole complex128) complex128 {
	return complex(dsp.Clamp(real(pole), -p.fastest, -p.slowest), dsp.Clamp(imag(pole), -farthestWidths/p.width, farthestWidths/p.width))
}

// column is a pole's weighted sinusoid.
func (p *problem) column(pole complex128) []complex128 {
	column := make([]complex128, len(p.shape))
	turn := cmplx.Exp(pole * complex(p.hop, 0))
	now := complex(1, 0)
	for i, shape := range p.shape {
		column[i] = complex(shape*real(now), shape*imag(now))
		if dsp.Power(now) < 1e-30 {
			break
		}
		now *= turn
	}
	return column
}

func (p *problem) model() envelope {
	model := envelope{make([]complex128, len(p.shape)), make([]complex128, len(p.shape))}
	for m, pole := range p.poles {
		for i, x := range p.column(pole) {
			model[0][i] += p.gains[m][0] * x
			model[1][i] += p.gains[m][1] * x
		}
	}
	return model
}

// level returns the model's level, as a view would measure it.
func (p *problem) level() (level float64) {
	model := p.model()
	for i, shape := range p.shape[:min(p.first(), len(p.shape))] {
		level += model.power(i) / (shape * shape) * p.edge(i) * p.edge(i) / float64(p.first())
	}
	return level + 1e-30
}

// nextPole finds the pole that explains most of the residual.
func (p *problem) nextPole() (best complex128) {
	model := p.model()
	size := 2 << bits.Len(uint(len(p.shape)))
	most := 0.0
	for nepers := p.slowest; nepers < p.fastest; nepers *= 3 {
		column := p.column(complex(-nepers, 0))
		var spectra [2][]complex128
		for side := range spectra {
			spectra[side] = make([]complex128, size)
			for i, x := range column {
				spectra[side][i] = x * (p.target[side][i] - model[side][i])
			}
			fourier.CoefficientsRadix2(spectra[side])
		}
		norm := real(dot(column, column))
		for bin := range size {
			omega := 2 * math.Pi * float64((bin+size/2)%size-size/2) / (float64(size) * p.hop)
			gain := (dsp.Power(spectra[0][bin]) + dsp.Power(spectra[1][bin])) / norm
			if gain >= most && math.Abs(omega) <= farthestWidths/p.width {
				best = complex(-nepers, omega)
				most = gain
			}
		}
	}
	return best
}

func dot(a, b []complex128) (sum complex128) {
	for i, x := range a {
		sum += cmplx.Conj(x) * b[i]
	}
	return sum
}

// project solves for the gains of some poles. Each column of more is solved for too, after the two sides.
func (p *problem) project(columns, more [][]complex128) system {
	n := len(columns)
	s := newSystem(n, 2+len(more))
	for i, column := range columns {
		for j := range i + 1 {
			s[i][j] = dot(column, columns[j])
			s[j][i] = cmplx.Conj(s[i][j])
		}
		s[i][i] *= 1 + ridge
		for j, other := range slices.Concat(p.target[:], more) {
			s[i][n+j] = dot(column, other)
		}
	}
	return s
}

func (p *problem) columns(poles []complex128) (columns [][]complex128) {
	for _, pole := range poles {
		columns = append(columns, p.column(pole))
	}
	return columns
}

// adopt makes the given poles the model's, and solves for their best gains.
func (p *problem) adopt(poles []complex128) {
	n := len(poles)
	s := p.project(p.columns(poles), nil)
	given := s.clone()
	s.solve()
	p.poles = poles
	p.gains = make([][2]complex128, n)
	p.cost = p.power
	for i := range poles {
		p.gains[i] = [2]complex128(s[i][n:])
		p.cost -= real(dot(s[i][n:], given[i][n:]))
	}
}

// search moves the poles by the method of Levenberg and Marquardt.
func (p *problem) search(steps int) {
	const firstDamping, dampingStep, mostDamping, leastProgress = 1e-2, 6, 1e3, 2e-3
	for damping := firstDamping; steps > 0; steps-- {
		normal := p.normal()
		before := *p
		for ; damping < mostDamping; damping *= dampingStep {
			s := normal.clone()
			poles := slices.Clone(before.poles)
			for i := range s {
				s[i][i] *= complex(1+damping, 0)
			}
			s.solve()
			for i := range poles {
				poles[i] = p.bound(poles[i] + s[i][len(poles)])
			}
			p.adopt(poles)
			if p.cost < before.cost {
				damping /= dampingStep
				break
			}
			*p = before
		}
		if p.cost > (1-leastProgress)*before.cost {
			return
		}
	}
}

// normal is the equations of a Gauss-Newton step of the poles, with the gains following them.
func (p *problem) normal() system {
	n := len(p.poles)
	columns := p.columns(p.poles)
	slopes := make([][]complex128, n)
	for m, column := range columns {
		slopes[m] = make([]complex128, len(column))
		for i, x := range column {
			slopes[m][i] = x * complex(float64(i)*p.hop, 0)
		}
	}
	followed := p.project(columns, slopes)
	shared := followed.clone()
	followed.solve()
	normal := newSystem(n, 1)
	for i := range n {
		// left is a slope against something, less what the columns can make of that.
		left := func(other []complex128, place int) complex128 {
			sum := dot(slopes[i], other)
			for m := range n {
				sum -= cmplx.Conj(shared[m][n+2+i]) * followed[m][n+place]
			}
			return sum
		}
		for j := range n {
			normal[i][j] = dot(p.gains[i][:], p.gains[j][:]) * left(slopes[j], 2+j)
		}
		normal[i][i] += 1e-12
		normal[i][n] = dot(p.gains[i][:], []complex128{left(p.target[0], 0), left(p.target[1], 1)})
	}
	return normal
}
