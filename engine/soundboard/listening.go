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
	// The sources after the regions' are the two sides of the sympathetic strings, and then the modes with the knock.
	modesSource = inputs
)

// placing brings the board's sound to a listener's ears, each region from its own direction.
type placing struct {
	listener action.Listener
	head     *head.Head
	direct   float32
	centre   head.Centre
	modes    simd.Row
}

func newPlacing(p *Params, rate float64) placing {
	return placing{
		head: head.New(modesSource+1, rate), centre: head.NewCentre(rate),
		direct: float32(math.Sqrt((1 - p.Diffusion*placedModes*placedModes/2) / 2)),
	}
}

// Listen says how the next block is heard, and where the hammers strike in it.
func (b *Board) Listen(gesture *action.Gesture) {
	p := &b.placing
	p.listener = gesture.Listener
	p.centre.Advance()
	for i := range gesture.Strikes {
		p.centre.Strike(action.Listener{TopDegrees: 1}.RegionDegrees(piano.Region(gesture.Strikes[i].Key)))
	}
}

// PlacedLossDB is how much weaker a frequency of one region is as one source than in stereo. In stereo, a share
// of its force, the pan, goes past the board: to the right, and upside down to the left.
func (b *Board) PlacedLossDB(region int, hz, pan float64) float64 {
	left, right := b.modes.Response(region, dsp.Omega(hz, b.rate))
	placed := complex(float64(b.placing.direct), 0) + (left+right)*(placedModes/2)
	return b.StereoDB(region, hz, 0, pan) - dsp.PowerDB(2*dsp.Power(placed))
}

// StereoDB is the level of one region's force in both channels together, with some of it added straight to the middle and to the side.
func (b *Board) StereoDB(region int, hz, middle, side float64) float64 {
	omega, radiation := dsp.Omega(hz, b.rate), complex(1, 0)
	for _, filter := range &b.radiation[region] {
		radiation *= filter.At(omega)
	}
	left, right := b.modes.Response(region, omega)
	return b.stereoDB(region, left+complex(middle-side, 0)/radiation, right+complex(middle+side, 0)/radiation)
}

// add adds the board's stereo to what is in the air already, or places both if the listener calls for that.
func (p *placing) add(air *[2]simd.Row, stereo, lanes, modes []simd.Row) {
	from, to := p.head.Fade(p.listener.Placed)
	if from == 0 && to == 0 {
		p.head.Bypass()
		dsp.AddRows(air[:], stereo)
		return
	}
	for region := range piano.Regions {
		if audible(&lanes[region]) {
			p.head.Hear(region, p.listener.RegionDegrees(region), &lanes[region])
		} else {
			p.head.Hear(region, p.listener.RegionDegrees(region), nil)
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
	p.head.Hear(modesSource, p.centre.Place*p.listener.TopDegrees, &p.modes)
	ears := p.head.Mix()
	simd.Scale(simd.Floats(ears[:]), p.direct)
	simd.Blend(air, ears, from, to)
}

// audible looks at a few frames of a row, of which one is the last, so that it misses no strike.
func audible(row *simd.Row) bool {
	const stride = 9
	for t := len(row) - 1; t >= 0; t -= stride {
		if max(row[t], -row[t]) > dsp.Silence {
			return true
		}
	}
	return false
}

func (p *placing) clear() {
	p.head.Clear()
	p.centre.Clear()
}
