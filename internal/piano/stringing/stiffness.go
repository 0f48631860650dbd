package stringing

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/leastsq"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

const (
	// Partials are placed up to stiffHz or stiffPartials, as far as the sections reach.
	stiffHz       = 8600
	stiffPartials = 48
	// exactPartials are those whose pitch a listener follows.
	exactPartials = 12
)

type pole struct{ radius, angle float64 }

// lag is the phase lag of the pole pair's allpass, and its slopes by radius and angle.
func (p pole) lag(omega float64) (lag, byRadius, byAngle float64) {
	lag = 2 * omega
	for _, sign := range [2]float64{-1, 1} {
		sin, cos := math.Sincos(omega + sign*p.angle)
		size := 1 - 2*p.radius*cos + p.radius*p.radius
		lag += 2 * math.Atan(p.radius*sin/(1-p.radius*cos))
		byRadius += 2 * sin / size
		byAngle += sign * 2 * p.radius * (cos - p.radius) / size
	}
	return lag, byRadius, byAngle
}

// stiffness is a delay line and the allpasses that let high partials run ahead, as in steel.
// It leaves about a sample for the tuning filter.
type stiffness struct {
	delay int
	poles []pole
}

func (s *stiffness) lag(omega float64) (total float64) {
	for _, p := range s.poles {
		lag, _, _ := p.lag(omega)
		total += lag
	}
	return total
}

// turns is the phase, in turns, that the allpasses must add by partial n if the delay line is
// as short as the round trip of partial last.
func turns(t piano.Tuning, n, last float64) float64 {
	return n - t.PartialHz(n)*t.RoundTripSeconds(last)
}

const (
	// halvings find a partial's number to a millionth of the range, which ends at highestShare of the rate.
	halvings, highestShare = 20, 0.45
	// poleOverlap is a pole's width against its band's: the wider, the less the delay ripples.
	poleOverlap = 1.1
)

// firstPoles gives each pole one turn of that phase (Abel and Smith 2006), over a band that
// is just wide enough to use them all.
func firstPoles(t piano.Tuning, count int, rate float64) []pole {
	search := func(high float64, reached func(n float64) bool) float64 {
		low := 0.0
		for range halvings {
			middle := (low + high) / 2
			if reached(middle) {
				high = middle
			} else {
				low = middle
			}
		}
		return high
	}
	last := search(t.PartialAt(highestShare*rate), func(n float64) bool { return turns(t, n, n) > float64(count) })
	poles, from := make([]pole, count), 0.0
	for i := range poles {
		share := turns(t, last, last) * float64(i+1) / float64(count)
		to := dsp.Omega(t.PartialHz(search(last, func(n float64) bool { return turns(t, n, last) >= share })), rate)
		poles[i], from = pole{math.Exp(-poleOverlap * (to - from)), (from + to) / 2}, to
	}
	return poles
}

const (
	// The first partial gives the pitch and counts most; those above exactPartials count least.
	firstWeight, upperWeight = 3, 0.4
	// spareTurns gives the fit one or two more poles than the phase calls for.
	spareTurns = 1.9
	// A fit of up to mostRetriedPoles is tried again while it costs retryCost times enough: errors of about a cent.
	mostRetriedPoles, retryCost = 4, 4
	// Mild poles start well inside the circle, and evenly spread.
	mildRadius, mildAngle, mildAngleStep = 0.5, 0.1, 0.3
)

// fitStiffness places the partials of a loop that also has the phase lag of others, and whose
// delay line is no shorter than shortest.
func fitStiffness(t piano.Tuning, rate float64, most, shortest int, others func(omega float64) float64) stiffness {
	last := dsp.Clamp(math.Floor(t.PartialAt(stiffHz)), 2, stiffPartials)
	for last > exactPartials && turns(t, last, last) > float64(most)-1 {
		last--
	}
	fit := loopFit{}
	for n := 1.0; n <= last; n++ {
		omega, weight := dsp.Omega(t.PartialHz(n), rate), dsp.Cents(math.E)/(2*math.Pi*n) // gives cents
		if n == 1 {
			weight *= firstWeight
		} else if n > exactPartials {
			weight *= upperWeight
		}
		fit.partials = append(fit.partials, target{omega, 2*math.Pi*n - others(omega), weight})
	}
	// Most keys are right at the first try. A short string may need other counts, or poles that start out mild.
	usual, least := min(int(turns(t, last, last)+spareTurns), most), math.Inf(1)
	var best stiffness
	for try := 0; try < 6 && least > fit.enough()*retryCost; try++ {
		count := usual + [...]int{0, -1, 1}[try/2]
		if count < 1 || count > most || try > 0 && usual > mostRetriedPoles {
			continue
		}
		fit.poles = firstPoles(t, count, rate)
		if try%2 == 1 {
			for i := range fit.poles {
				fit.poles[i] = pole{mildRadius, mildAngle + mildAngleStep*float64(i)}
			}
		}
		cost := fit.solve(shortest)
		if cost < least {
			best, least = fit.stiffness, cost
		}
	}
	return best
}

type target struct{ omega, lag, weight float64 }

const (
	// enoughSquareCents is an error, for each partial, that is too small to hear.
	enoughSquareCents = 0.25
	// The first pass has roughIterations, and the second fineWork over its unknowns, so a piano is quick to build.
	roughIterations, fineWork = 14, 200
	// The tuning filter delays by one sample, give or take fractionSwing.
	fractionSwing = 0.6
	// slopeStep is the step over which that filter's slope is taken.
	slopeStep = 1e-4
)

type loopFit struct {
	stiffness
	partials []target
	tuned    bool // the fraction of the delay is an allpass, as it will be in the loop
}

// enough is the cost of errors of about half a cent.
func (f *loopFit) enough() float64 { return enoughSquareCents * float64(len(f.partials)) }

func (f *loopFit) solve(shortest int) (cost float64) {
	first := f.partials[0]
	x := []float64{(first.lag - f.lag(first.omega)) / first.omega}
	for _, p := range f.poles {
		x = append(x, math.Log(-math.Log(p.radius)), p.angle)
	}
	problem := leastsq.Problem{Residuals: len(f.partials), Eval: f.eval, Iterations: roughIterations, Enough: f.enough()}
	f.tuned, f.delay = false, 0
	problem.Solve(x)
	f.tuned, f.delay, x[0] = true, max(int(x[0]-0.5), shortest), 0
	problem.Iterations = fineWork / len(x)
	cost = problem.Solve(x)
	f.take(x)
	return cost
}

func (f *loopFit) take(x []float64) {
	for i := range f.poles {
		f.poles[i] = pole{math.Exp(-math.Exp(x[1+2*i])), x[2+2*i]}
	}
}

// fraction is the lag of the part of the delay that is not whole samples.
func (f *loopFit) fraction(x, omega float64) float64 {
	if !f.tuned {
		return x * omega
	}
	return 2 * math.Atan((1+fractionSwing*math.Tanh(x))*math.Tan(omega/2))
}

func (f *loopFit) eval(x, residuals, slopes []float64) {
	f.take(x)
	for n, want := range f.partials {
		part := f.fraction(x[0], want.omega)
		total := part + float64(f.delay)*want.omega
		for i, p := range f.poles {
			lag, byRadius, byAngle := p.lag(want.omega)
			total += lag
			if slopes != nil {
				slopes[n*len(x)+1+2*i] = want.weight * byRadius * p.radius * math.Log(p.radius)
				slopes[n*len(x)+2+2*i] = want.weight * byAngle
			}
		}
		residuals[n] = want.weight * (total - want.lag)
		if slopes != nil {
			slopes[n*len(x)] = want.weight * (f.fraction(x[0]+slopeStep, want.omega) - part) / slopeStep
		}
	}
}
