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

// track is one partial's or band's envelope, averaged over a key's takes.
type track struct {
	equalizer            int
	seconds, db, weights []float64
}

// tracksOf weighs each point by how far it is above the noise, and how early.
func tracksOf(takes []*take) (tracks []track) {
	for i := range stringing.Equalizers {
		tr := track{equalizer: i}
		for _, t := range takes {
			e := t.envelopes[i]
			weights := make([]float64, len(e.DB))
			for j, db := range e.DB {
				weights[j] = dsp.Clamp((db-t.recorded.loudest+62)/20, 0, 1) / (1 + e.Seconds[j]*e.Seconds[j]/5)
				if i < stringing.VoicedPartials {
					weights[j] *= dsp.Clamp((db-t.floors[i].DB[j]-8)/8, 0, 1)
				}
				if t.seconds < envelopeSeconds-0.1 && e.Seconds[j] > 0.8*t.seconds { // samples are faded out
					weights[j] = 0
				}
			}
			tr.add(e, weights)
		}
		if floats.Scale(1/float64(len(takes)), tr.weights); floats.Sum(tr.weights) > 1.5 {
			tracks = append(tracks, tr)
		}
	}
	return tracks
}

// add lays an envelope over the track, at the level where they agree best.
func (tr *track) add(e analysis.Envelope, weights []float64) {
	for j := len(tr.db); j < len(e.DB); j++ {
		tr.seconds, tr.db, tr.weights = append(tr.seconds, e.Seconds[j]), append(tr.db, 0), append(tr.weights, 0)
	}
	var offset mean
	for j, w := range weights {
		offset.add(tr.db[j]-e.DB[j], w*tr.weights[j])
	}
	for j, w := range weights {
		if tr.weights[j] += w; w > 0 {
			tr.db[j] += (e.DB[j] + offset.value() - tr.db[j]) * w / tr.weights[j]
		}
	}
}

// ring adds the power of one partial of a unison, at times hopSeconds apart, to power.
func ring(k *stringing.Key, t piano.Tuning, n, firstSeconds float64, power []float64) {
	const steps = 3
	hz, lanes := t.PartialHz(n), k.Lanes()
	laps := t.RoundTripSeconds(1) / t.RoundTripSeconds(min(n, 48)) // high partials come round sooner
	bridge, holds := k.BridgeAt(int(n))*laps, 0.0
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

// misfit writes how far the track lies above the model, apart from their levels.
func (tr *track) misfit(k *stringing.Key, t piano.Tuning, out []float64) {
	clear(out)
	if tr.equalizer < stringing.VoicedPartials {
		ring(k, t, float64(tr.equalizer+1), tr.seconds[0], out)
	} else {
		hz, widthHz := stringing.Equalizer(t, tr.equalizer)
		for _, place := range [...]float64{-0.45, -0.1, 0.3} {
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

func (n knob) get() float64 {
	share := dsp.Clamp(math.Log(*n.value/n.low)/math.Log(n.high/n.low), 0.02, 0.98)
	return math.Log(share / (1 - share))
}

// widestUnison keeps each string within a cent of the key's pitch; faster beats go to the equalizers.
const widestUnison = 1.5

// fitDecay fits a key's losses, bridge and unison to its takes, and gives what is left to the
// beating equalizers.
func fitDecay(k *stringing.Key, t piano.Tuning, takes []*take) {
	tracks := tracksOf(takes)
	knobs := []knob{
		{&k.Loss[0], 0.6 * k.Loss[0], 1.6 * k.Loss[0], 2}, {&k.Loss[1], 0.1, 30, 1.5}, {&k.Loss[2], 0.5, 100, 1.5}, {&k.Loss[3], 5, 600, 1.5},
		{&k.Bridge, 1, 120, 2}, {&k.UnisonCents, 0.15, widestUnison, 1.5}, {&k.Sideways, 0.1, 1.5, 2},
	}
	for i := range k.Prompt {
		knobs = append(knobs, knob{&k.Prompt[i], 0.16, 10, 1})
	}
	start, count := make([]float64, len(knobs)), len(knobs)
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
				residuals[j] *= math.Sqrt(w / math.Sqrt(1+residuals[j]*residuals[j]/9))
			}
			residuals = residuals[len(tr.db):]
		}
	}
	var best []float64
	least := math.Inf(1)
	for _, unison := range []float64{-1.5, 0.5, 2.5} {
		x := append([]float64{}, start...)
		x[5] = unison
		if cost := (leastsq.Problem{Residuals: count, Eval: leastsq.Numeric(residualsAt), Iterations: 15}).Solve(x); cost < least || best == nil {
			best, least = x, cost
		}
	}
	residualsAt(best, make([]float64, count))
	for i, ratio := range k.Prompt { // a bridge that yields more than this pulls the next partials out of tune
		k.Prompt[i] = min(ratio, max(1.4*t.FirstHz/k.Bridge, 1))
	}
	for _, tr := range tracks {
		if tr.equalizer < stringing.VoicedPartials {
			tr.fitBeat(k, t)
		}
	}
}

func (tr *track) fitBeat(k *stringing.Key, t piano.Tuning) {
	const deepestDB, faintestDB = 13, 0.4
	wobble := make([]float64, len(tr.db))
	tr.misfit(k, t, wobble)
	for j := range wobble {
		wobble[j] = dsp.Clamp(wobble[j], -12, 9)
	}
	weights := floats.ScaleTo(make([]float64, len(wobble)), 100, tr.weights)
	if beat := analysis.FitBeat(tr.seconds, wobble, weights, 0.3); beat.DepthDB > faintestDB && beat.Explained > 0.1 {
		i := tr.equalizer
		// A real wobble has several rates. The one that is kept stands in for the size of them all.
		depth := beat.DepthDB / math.Sqrt(max(beat.Explained, 0.35))
		k.BeatDB[i], k.BeatHz[i], k.BeatPhase[i] = min(depth, deepestDB), beat.BeatHz, beat.Phase
	}
}
