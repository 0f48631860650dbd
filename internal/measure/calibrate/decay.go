package calibrate

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/leastsq"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// placedPartials is the most that the model's stiffness places; higher ones come round no sooner.
const placedPartials = 48

// ring adds the power of one partial of a unison, at times hopSeconds apart, to power.
func ring(k *stringing.Key, t piano.Tuning, n, firstSeconds float64, power []float64) {
	// The strings meet the bridge so many times in a hop.
	const steps = 3
	hz := t.PartialHz(n)
	lanes := k.Lanes()
	laps := t.RoundTripSeconds(1) / t.RoundTripSeconds(min(n, placedPartials)) // high partials come round sooner
	bridge := k.BridgeAt(int(n)) * laps
	holds := 0.0
	var state, turn [len(lanes)]complex128
	for i, lane := range lanes {
		holds += lane.Coupling * lane.Coupling
		state[i] = complex(lane.Struck, 0)
	}
	advance := func(seconds float64) func() {
		step := seconds / steps
		for i, lane := range lanes {
			turn[i] = cmplx.Rect(dsp.Gain(-k.LossAt(hz)*laps*step), 2*math.Pi*hz*(dsp.Ratio(lane.Cents)-1)*step)
		}
		yield := complex((1-dsp.Gain(-bridge*step))/holds, 0)
		return func() {
			for range steps {
				var sum complex128
				for i := range state {
					state[i] *= turn[i]
					sum += state[i] * complex(lanes[i].Coupling, 0)
				}
				for i := range state {
					state[i] -= yield * sum * complex(lanes[i].Coupling, 0)
				}
			}
		}
	}
	advance(firstSeconds)()
	hop := advance(hopSeconds)
	for j := range power {
		out := state[stringing.SidewaysLane]
		for i := range state {
			out += state[i] * complex(lanes[i].Coupling, 0)
		}
		power[j] += dsp.Power(out)
		hop()
	}
}

// bandPlaces are the partials that stand for a wide band, in widths from its centre.
var bandPlaces = [...]float64{-0.45, -0.1, 0.3}

// misfit writes how far the track lies above the model, apart from their levels.
func (tr *track) misfit(k *stringing.Key, t piano.Tuning, out []float64) {
	clear(out)
	if tr.equalizer < stringing.VoicedPartials {
		ring(k, t, float64(tr.equalizer+1), tr.seconds[0], out)
	} else {
		hz, widthHz := stringing.Equalizer(t, tr.equalizer)
		for _, place := range bandPlaces {
			ring(k, t, t.PartialAt(hz+place*widthHz), tr.seconds[0], out)
		}
	}
	for j := range out {
		out[j] = tr.db[j] - dsp.PowerDB(out[j])
	}
	floats.AddConst(-stat.Mean(out, tr.weights), out)
}

// knob is a parameter that is fitted on a log scale, within limits, and drawn towards where it started.
type knob struct {
	value           *float64
	low, high, pull float64
}

func (n knob) set(x float64) { *n.value = n.low * math.Pow(n.high/n.low, 1/(1+math.Exp(-x))) }

// A knob starts knobMargin inside its limits, where it can still move.
const knobMargin = 0.02

func (n knob) get() float64 {
	share := dsp.Clamp(math.Log(*n.value/n.low)/math.Log(n.high/n.low), knobMargin, 1-knobMargin)
	return math.Log(share / (1 - share))
}

const (
	// widestUnison keeps each string within a cent of the key's pitch; faster beats go to the equalizers.
	widestUnison = 1.5
	// unisonKnob is the place of UnisonCents among the knobs.
	unisonKnob = 5
	// Errors beyond dipDB count less than their squares.
	dipDB = 3
	// decayIterations are spent on each start.
	decayIterations = 15
	// mostPromptDBPerPeriod limits what a partial with a hold of its own loses to the bridge.
	mostPromptDBPerPeriod = 1.4
)

// unisonStarts are a narrow, a middling and a wide unison on the knob's scale, since beats make false minima.
var unisonStarts = []float64{-1.5, 0.5, 2.5}

// fitDecay fits a key's losses, bridge and unison to its takes, and gives what is left to the
// beating equalizers.
func fitDecay(k *stringing.Key, t piano.Tuning, takes []*take) {
	tracks := tracksOf(takes)
	// Each has its limits and its pull. The loss at all frequencies stays near the plan's.
	knobs := []knob{
		{&k.Loss[0], 0.6 * k.Loss[0], 1.6 * k.Loss[0], 2}, {&k.Loss[1], 0.1, 30, 1.5}, {&k.Loss[2], 0.5, 100, 1.5}, {&k.Loss[3], 5, 600, 1.5},
		{&k.Bridge, 1, 120, 2}, {&k.UnisonCents, 0.15, widestUnison, 1.5}, {&k.Sideways, 0.1, 1.5, 2},
	}
	for i := range k.Prompt {
		knobs = append(knobs, knob{&k.Prompt[i], 0.16, 10, 1})
	}
	start := make([]float64, len(knobs))
	count := len(knobs)
	for i, n := range knobs {
		start[i] = n.get()
	}
	for _, tr := range tracks {
		count += len(tr.db)
	}
	residualsAt := func(x, residuals []float64) {
		for i, n := range knobs {
			n.set(x[i])
			residuals[i] = n.pull * (x[i] - start[i])
		}
		residuals = residuals[len(knobs):]
		for _, tr := range tracks {
			tr.misfit(k, t, residuals[:len(tr.db)])
			for j, w := range tr.weights { // a deep dip counts little more than a shallow one
				residuals[j] *= math.Sqrt(w / math.Sqrt(1+residuals[j]*residuals[j]/(dipDB*dipDB)))
			}
			residuals = residuals[len(tr.db):]
		}
	}
	var best []float64
	least := math.Inf(1)
	for _, unison := range unisonStarts {
		x := append([]float64{}, start...)
		x[unisonKnob] = unison
		cost := (leastsq.Problem{Residuals: count, Eval: leastsq.Numeric(residualsAt), Iterations: decayIterations}).Solve(x)
		if cost < least || best == nil {
			best, least = x, cost
		}
	}
	residualsAt(best, make([]float64, count))
	for i, ratio := range k.Prompt { // a bridge that yields more than this pulls the next partials out of tune
		k.Prompt[i] = min(ratio, max(mostPromptDBPerPeriod*t.FirstHz/k.Bridge, 1))
	}
	for _, tr := range tracks {
		if tr.equalizer < stringing.VoicedPartials {
			tr.fitBeat(k, t)
		}
	}
}

const (
	// The wobble is cut off at these, so that one null does not set the depth.
	deepestWobbleDB, highestWobbleDB = 12, 9
	// The statistics take weights as counts, so beatWeight makes their sum far more than 1.
	beatWeight = 100
	// Anything slower than slowestBeatHz is left to the unison.
	slowestBeatHz = 0.3
	// A beat is kept if it is deeper than faintestBeatDB and accounts for leastExplained of the wobble.
	faintestBeatDB, leastExplained = 0.4, 0.1
	// It is deepened no more than one that is poorlyExplained, and never past deepestBeatDB.
	poorlyExplained, deepestBeatDB = 0.35, 13
)

func (tr *track) fitBeat(k *stringing.Key, t piano.Tuning) {
	wobble := make([]float64, len(tr.db))
	tr.misfit(k, t, wobble)
	for j := range wobble {
		wobble[j] = dsp.Clamp(wobble[j], -deepestWobbleDB, highestWobbleDB)
	}
	weights := floats.ScaleTo(make([]float64, len(wobble)), beatWeight, tr.weights)
	beat := analysis.FitBeat(tr.seconds, wobble, weights, slowestBeatHz)
	if beat.DepthDB > faintestBeatDB && beat.Explained > leastExplained {
		i := tr.equalizer
		// A real wobble has several rates. The one that is kept stands in for the size of them all.
		depth := beat.DepthDB / math.Sqrt(max(beat.Explained, poorlyExplained))
		k.BeatDB[i] = min(depth, deepestBeatDB)
		k.BeatHz[i] = beat.BeatHz
		k.BeatPhase[i] = beat.Phase
	}
}
