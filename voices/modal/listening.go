package modal

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/head"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/voices/internal/noise"
)

// A line's two channels are compared at mixMoments, which lie mixSeconds apart.
const mixMoments, mixSeconds = 8, 0.17

// place makes a line one source of the same power, which reaches the ears from its key's direction.
func (v *voicer) place(l *voicedLine) {
	if !v.voicing.hearing.placed {
		return
	}
	mix := strongestMix(l.Modes)
	for i := range l.Modes {
		gains := &l.Modes[i].Gains
		gains[0] = mix[0]*gains[0] + mix[1]*gains[1]
		gains[1] = gains[0]
	}
	power := stringing.MeanPower(v.withRise(l), stringing.LoudnessSeconds)
	if !(power > 0 && l.power > 0) {
		return
	}
	gain, ears := complex(math.Sqrt(l.power/power), 0), head.Response(v.voicing.hearing.degrees, l.hz)
	for i := range l.Modes {
		gains := &l.Modes[i].Gains
		gains[0], gains[1] = gains[0]*gain*ears[0], gains[1]*gain*ears[1]
	}
}

// strongestMix is the mix of a line's left and right that keeps the most of it through its life: their principal component.
func strongestMix(modes []stringing.Mode) [2]complex128 {
	var moments [mixMoments][2]complex128
	for i := range modes {
		at, step := modes[i].Gains, cmplx.Exp(modes[i].Pole()*mixSeconds)
		for t := range moments {
			for side := range at {
				moments[t][side] += at[side]
				at[side] *= step
			}
		}
	}
	var balance float64
	var cross complex128
	for _, m := range &moments {
		// A moment counts by its amplitude and not its power, so that the aftersound has a say.
		weight := 1 / math.Sqrt(dsp.Power(m[0])+dsp.Power(m[1])+dsp.Silence*dsp.Silence)
		balance += weight * (dsp.Power(m[0]) - dsp.Power(m[1]))
		cross += complex(weight, 0) * m[0] * cmplx.Conj(m[1])
	}
	right, left := math.Sincos(math.Atan2(2*cmplx.Abs(cross), balance) / 2)
	return [2]complex128{complex(left, 0), cmplx.Rect(right, cmplx.Phase(cross))}
}

// hearing is the part of a key's voicing that follows from the listener.
type hearing struct {
	placed  bool
	degrees float64
}

func hearingOf(listener engine.Listener, key int) hearing {
	return hearing{listener.Placed, listener.Degrees(float64(key))}
}

// followListener has the silent keys voiced again for a new listener.
func (v *voice) followListener(listener engine.Listener) {
	if listener != v.listener {
		v.listener = listener
		v.unchecked = engine.Keys
	}
}

// placedNoise brings the noise, which all keys share, to the ears from the direction of the latest strikes.
type placedNoise struct {
	head   *head.Head
	bus    *engine.Bus
	centre head.Centre
}

func newPlacedNoise(rate float64) placedNoise {
	return placedNoise{head: head.New(1, rate), bus: simd.New[engine.Bus](), centre: head.NewCentre(rate)}
}

// render adds a block of the noise to the bus, and reports whether there was any.
func (p *placedNoise) render(source *noise.Source, gesture *engine.Gesture, bus *engine.Bus) bool {
	p.centre.Advance()
	for i := range gesture.Strikes {
		p.centre.Strike(float64(gesture.Strikes[i].Key))
	}
	if gesture.Faders != nil && gesture.Faders.Shared != 1 {
		p.head.Scale(gesture.Faders.Shared)
	}
	from, to := p.head.Fade(gesture.Listener.Placed)
	if from == 0 && to == 0 {
		p.head.Bypass()
		return source.Render(gesture.Faders, bus)
	}
	air := airOf(p.bus)
	*air = [2]simd.Row{}
	if !source.Render(gesture.Faders, p.bus) {
		p.head.Clear()
		return false
	}
	p.head.Hear(0, gesture.Listener.Degrees(p.centre.Place), &air[0])
	simd.Blend(air, p.head.Mix(), from, to)
	dsp.AddRows(airOf(bus)[:], air[:])
	return true
}

func (p *placedNoise) clear() {
	p.head.Clear()
	p.centre.Clear()
}
