package soundboard

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/head"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

const (
	// In one channel the board's modes could cancel a note's direct sound, so they are heard at placedModes of their size.
	placedModes = 0.6
	// The modes and the knock are heard from where the strings have sounded for the last placeSeconds.
	placeSeconds = 0.05
	// The sources after the regions' are the two sides of the sympathetic strings, and then the modes.
	modesSource = inputs
	// The modes' direction moves by steps of stepDegrees, which spares the head a new filter in most blocks.
	stepDegrees = 0.5
)

// placing brings the board's sound to a listener's ears, each region from its own direction.
type placing struct {
	listener action.Listener
	head     *head.Head
	direct   float32
	keep     float64
	powers   [piano.Regions]float64
	modes    simd.Row
}

func newPlacing(p *Params, rate float64) placing {
	return placing{
		head: head.New(modesSource+1, rate), keep: math.Exp(-simd.Frames / rate / placeSeconds),
		direct: float32(math.Sqrt((1 - p.Diffusion*placedModes*placedModes/2) / 2)),
	}
}

// Listen says how the next blocks are heard.
func (b *Board) Listen(listener action.Listener) { b.placing.listener = listener }

// add adds the board's stereo to what is in the air already, or places both if the listener calls for that.
func (p *placing) add(air *[2]simd.Row, stereo, lanes, modes []simd.Row) {
	from, to := p.head.Fade(p.listener.Placed)
	if from == 0 && to == 0 {
		p.head.Bypass()
		dsp.AddRows(air[:], stereo)
		return
	}
	var total, moment float64
	for region := range p.powers {
		power, degrees := roughPower(&lanes[region]), p.listener.RegionDegrees(region)
		p.powers[region] = p.keep*p.powers[region] + power
		total += p.powers[region]
		moment += p.powers[region] * degrees
		if power > dsp.Silence*dsp.Silence {
			p.head.Hear(region, degrees, &lanes[region])
		} else {
			p.head.Hear(region, degrees, nil)
		}
	}
	p.head.Hear(ResonanceLane, -p.listener.TopDegrees, &lanes[ResonanceLane])
	p.head.Hear(ResonanceLane+1, p.listener.TopDegrees, &lanes[ResonanceLane+1])
	p.modes = simd.Row{}
	gains := dsp.Gains(placedModes / 2 / p.direct)
	dsp.AddTimes(&p.modes, &modes[0], &gains)
	dsp.AddTimes(&p.modes, &modes[1], &gains)
	gains = dsp.Gains(math.Sqrt2 / 2 / p.direct) // The two sides of a knock are unrelated, so they add by power.
	dsp.AddTimes(&p.modes, &air[0], &gains)
	dsp.AddTimes(&p.modes, &air[1], &gains)
	dsp.AddRows(air[:], stereo)
	p.head.Hear(modesSource, stepDegrees*math.Round(moment/max(total, math.SmallestNonzeroFloat32)/stepDegrees), &p.modes)
	ears := p.head.Mix()
	simd.Scale(simd.Floats(ears[:]), p.direct)
	simd.Blend(air, ears, from, to)
}

// roughPower looks at a few frames of a row, of which one is the last, so that it misses no strike.
func roughPower(row *simd.Row) (power float64) {
	const stride = 9
	for t := len(row) - 1; t >= 0; t -= stride {
		power += float64(row[t] * row[t])
	}
	return power
}

func (p *placing) clear() {
	p.head.Clear()
	p.powers = [piano.Regions]float64{}
}
