package resonance

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// Lehtonen et al. 2007, Table IV, for paperRate: each string's pitch, dispersion and loop gain.
var registerStrings = [...]struct{ hz, allpass, gain float64 }{
	{27.5, -0.974, 0.9918}, {29.2, -0.972, 0.9903}, {30.9, -0.971, 0.9942}, {32.7, -0.969, 0.9928},
	{34.6, -0.966, 0.9929}, {36.8, -0.964, 0.9941}, {38.9, -0.961, 0.9941}, {41.2, -0.959, 0.9954},
	{43.7, -0.956, 0.9947}, {46.3, -0.953, 0.9958}, {49.1, -0.949, 0.9938}, {52.1, -0.946, 0.9929},
}

// registerMix is their Table V: the share of a key's tone that the register takes.
var registerMix = dsp.Curve{{15, 0.015}, {16, 0.01}, {27, 0.01}, {28, 0.008}, {39, 0.008}, {40, 0.006}, {53, 0.006}, {54, 0.005}}

// registerTrim meets their rule for that table, a ring of -30 dB in the bass and -45 dB at the top, with our tones.
var registerTrim = dsp.Curve{{15, 0.8}, {39, 0.35}, {55, 0.2}}

const (
	paperRate = 44100
	// lossPole is -c of their Eq. 5. The tone corrector of their Eq. 6 has a double pole at correctorHz.
	lossPole, correctorHz = 0.197, 434
	// bodyMix is the share of what shakes the whole instrument.
	bodyMix = 0.0036
	// shorterDBPerSecond is added loss: the strings stand for shorter ones, which ring less long (their Table VI).
	shorterDBPerSecond = 4
	// allStruckDBPerSecond stops a string whose keys all sound by their own strikes.
	allStruckDBPerSecond = 180
	// dampedKeys are the keys whose dampers the register follows.
	dampedKeys = 66
	// middleKey starts the octave whose retuning it follows.
	middleKey = 36
	// a4 is the key whose pitch tunes the whole register.
	a4 = 48
	// listenSeconds is longer than the period of the lowest string.
	listenSeconds = 0.05
)

// register is the twelve lowest strings, each standing for all the keys of its name
// (Lehtonen et al. 2007, section IV). Each has a lane.
type register struct {
	rate            float64
	lines           [len(registerStrings)]dsp.Line[float32]
	delays          [len(registerStrings)]int
	ownDelays       [len(registerStrings)]int // before any retuning
	cents           [len(registerStrings)]float32
	dbPerSecond     [len(registerStrings)]float64 // that the dampers add
	keep, take      simd.Vec                      // on each round trip
	keepTo, takeTo  simd.Vec
	mix             []simd.Vec
	corrector, loop []simd.Section
	in, waves       *simd.Block
	peak, level     simd.Vec
	blocks, listen  int
	awake           bool
}

func newRegister(p Params, tunings *[piano.Keys]piano.Tuning, rate float64) *register {
	r := &register{
		rate: rate, mix: simd.Make[simd.Vec](BodyLane + 1), in: simd.New[simd.Block](), waves: simd.New[simd.Block](),
		corrector: simd.Make[simd.Section](simd.CascadeStep), loop: simd.Make[simd.Section](simd.CascadeStep), listen: int(listenSeconds * rate / simd.Frames),
	}
	// The loss filter keeps its delay and its fall at low frequencies, whatever the rate.
	spread := lossPole / ((1 - lossPole) * (1 - lossPole)) * rate * rate / (paperRate * paperRate)
	pole := 1 + (1-math.Sqrt(1+4*spread))/(2*spread)
	for lane, s := range registerStrings {
		hz, a := s.hz*tunings[a4].FirstHz/440, -math.Pow(-s.allpass, paperRate/rate)
		loop := dsp.Biquad{B0: a, B1: 1, A1: a}.Then(dsp.Biquad{B0: s.gain * (1 - pole), A1: -pole})
		omega := dsp.Omega(hz, rate)
		r.delays[lane] = int(math.Round((2*math.Pi + cmplx.Phase(loop.At(omega))) / omega))
		r.ownDelays[lane] = r.delays[lane]
		r.lines[lane] = dsp.NewLine[float32](r.delayAt(lane, -piano.MostCents))
		for i := range r.loop {
			r.loop[i].Load(lane, simd.Through)
			r.corrector[i].Load(lane, simd.Through)
		}
		r.loop[0].Load(lane, loop.Lane())
		r.corrector[0].Load(lane, dsp.Lowpass(correctorHz, rate).Then(dsp.Highpass(correctorHz, rate)).Mix(0, 2).Lane())
		r.mix[BodyLane][lane] = float32(bodyMix * dsp.Gain(p.LevelDB))
		for key := range piano.Keys {
			r.mix[piano.Region(key)][lane] += float32(registerMix.At(float64(key)) * registerTrim.At(float64(key)) * dsp.Gain(p.LevelDB) * piano.Regions / piano.Keys)
		}
	}
	return r
}

func (r *register) delayAt(lane int, cents float32) int {
	return int(math.Round(float64(r.ownDelays[lane]) / dsp.Ratio(float64(cents))))
}

// follow gives each string the highest damper of the unstruck keys that it stands for.
func (r *register) follow(in *Input) (driven bool) {
	for lane, s := range registerStrings {
		if in.Cents != nil && in.Cents[middleKey+lane] != r.cents[lane] {
			r.cents[lane] = in.Cents[middleKey+lane]
			r.delays[lane] = r.delayAt(lane, r.cents[lane])
		}
		highest := -1
		for key := lane; key < dampedKeys; key += len(registerStrings) {
			if !in.Struck[key] && (highest < 0 || in.Dampers[key].Lift > in.Dampers[highest].Lift) {
				highest = key
			}
		}
		dbPerSecond, drive := in.damping(max(highest, 0))
		if highest < 0 {
			dbPerSecond, drive = allStruckDBPerSecond, 0
		}
		if dbPerSecond != r.dbPerSecond[lane] || r.keepTo[lane] == 0 {
			r.dbPerSecond[lane] = dbPerSecond
			r.keepTo[lane] = float32(dsp.Gain(-(dbPerSecond + shorterDBPerSecond) / s.hz))
		}
		r.takeTo[lane] = float32(drive)
		driven = driven || drive > 0
	}
	return driven && !in.Silent
}

func (r *register) Process(in *Input, out []simd.Row) bool {
	if in.Silent && !r.awake {
		return false
	}
	driven := r.follow(in)
	if !driven && !r.awake {
		return false
	}
	if !r.awake {
		r.awake, r.keep, r.take = true, r.keepTo, r.takeTo
	}
	*r.in = simd.Block{}
	dsp.MixLanes(r.in, in.Force, r.mix)
	simd.Cascade(r.in, r.corrector)
	for lane := range r.lines {
		for t, x := range (*simd.Row)(r.lines[lane].From(r.delays[lane])) {
			r.waves[t][lane] = x
		}
	}
	simd.Cascade(r.waves, r.loop)
	for lane := range r.lines {
		keep, take, line := r.keep[lane], r.take[lane], (*simd.Row)(r.lines[lane].From(0))
		keepStep, takeStep := (r.keepTo[lane]-keep)/simd.Frames, (r.takeTo[lane]-take)/simd.Frames
		for t := range line {
			line[t] = (keep+keepStep*float32(t))*r.waves[t][lane] + (take+takeStep*float32(t))*r.in[t][lane]
		}
		r.lines[lane].Advance(simd.Frames)
	}
	r.keep, r.take = r.keepTo, r.takeTo
	dsp.FoldStereo(out, r.waves)
	simd.Peak(&r.peak, r.waves[:])
	r.blocks++
	if r.blocks%r.listen == 0 {
		r.level, r.peak = r.peak, (simd.Vec{})
		if !driven && r.level.Max() < quiet {
			r.Clear()
		}
	}
	return true
}

func (r *register) Ringing(levels *[piano.Keys]float32) { copy(levels[:], r.level[:len(r.lines)]) }

func (r *register) scale(gain float32) {
	for lane := range r.lines {
		r.lines[lane].Scale(gain)
	}
	simd.ScaleLanes(r.loop, 0, simd.Lanes, gain)
	simd.ScaleLanes(r.corrector, 0, simd.Lanes, gain)
}

func (r *register) Clear() {
	for lane := range r.lines {
		r.lines[lane].Clear()
	}
	r.loop[0].Clear()
	r.corrector[0].Clear()
	r.awake, r.peak, r.level, r.blocks = false, simd.Vec{}, simd.Vec{}, 0
}
