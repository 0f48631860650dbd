package output

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// EQParams are two shelves and two bells.
type EQParams struct {
	BassHz   float64 `toml:"bass_hz" unit:"Hz" range:"30,500" default:"120" help:"Where the bass shelf has half of its gain."`
	BassDB   float64 `toml:"bass_db" unit:"dB" range:"-18,18" default:"0" help:"Gain of the bass."`
	LowHz    float64 `toml:"low_hz" unit:"Hz" range:"50,4000" default:"350" help:"Centre of the lower bell."`
	LowQ     float64 `toml:"low_q" range:"0.3,8" default:"1" help:"Narrowness of the lower bell."`
	LowDB    float64 `toml:"low_db" unit:"dB" range:"-18,18" default:"0" help:"Gain of the lower bell."`
	HighHz   float64 `toml:"high_hz" unit:"Hz" range:"300,12000" default:"2500" help:"Centre of the upper bell."`
	HighQ    float64 `toml:"high_q" range:"0.3,8" default:"1" help:"Narrowness of the upper bell."`
	HighDB   float64 `toml:"high_db" unit:"dB" range:"-18,18" default:"0" help:"Gain of the upper bell."`
	TrebleHz float64 `toml:"treble_hz" unit:"Hz" range:"1000,14000" default:"6000" help:"Where the treble shelf has half of its gain."`
	TrebleDB float64 `toml:"treble_db" unit:"dB" range:"-18,18" default:"0" help:"Gain of the treble."`
}

// A lid shades the wavelengths that are shorter than itself is wide, so it is a gentle shelf from lidHz up.
const lidHz, lidQ = 900, 0.45

var lidDB = map[string]float64{"half": -4, "closed": -10}

// shelfQ is as steep as a shelf can be with no overshoot.
const shelfQ = math.Sqrt2 / 2

type shape int

const (
	lowShelf shape = iota
	bell
	highShelf
)

// setting is a band's octaves above 1 Hz, its Q and its gain in dB.
type setting [3]float64

type band struct {
	now, target setting
	filter      dsp.Biquad
	states      [2][2]float64
}

var shapes = [...]shape{lowShelf, bell, bell, highShelf, highShelf, highShelf}

// equaliser has the player's four bands, and then the lid and the distance. A band at 0 dB costs nothing.
type equaliser struct {
	rate  float64
	bands [len(shapes)]band
}

func (e *equaliser) set(p *EQParams, out *Params) {
	for i, s := range [...]setting{
		{p.BassHz, shelfQ, p.BassDB}, {p.LowHz, p.LowQ, p.LowDB}, {p.HighHz, p.HighQ, p.HighDB}, {p.TrebleHz, shelfQ, p.TrebleDB}, {lidHz, lidQ, lidDB[out.Lid]},
		{edgeHz, shelfQ, -edgeDB * math.Log2(out.farther())},
	} {
		e.bands[i].target = setting{math.Log2(max(s[0], 1)), max(s[1], 0.1), s[2]}
	}
}

// design follows Bristow-Johnson's Audio EQ Cookbook.
func (s setting) design(shape shape, rate float64) dsp.Biquad {
	a, k := dsp.Gain(s[2]/2), math.Tan(math.Pi*math.Exp2(s[0])/rate)
	// These are the factors of s², s and 1, above and below.
	above, below := [3]float64{1, a / s[1], 1}, [3]float64{1, 1 / (a * s[1]), 1}
	middle := math.Sqrt(a) / s[1]
	switch shape {
	case lowShelf:
		above, below = [3]float64{a, a * middle, a * a}, [3]float64{a, middle, 1}
	case highShelf:
		above, below = [3]float64{a * a, a * middle, a}, [3]float64{1, middle, a}
	case bell:
	}
	bilinear := func(c [3]float64) [3]float64 {
		return [3]float64{c[0] + c[1]*k + c[2]*k*k, 2 * (c[2]*k*k - c[0]), c[0] - c[1]*k + c[2]*k*k}
	}
	b, d := bilinear(above), bilinear(below)
	return dsp.Biquad{B0: b[0] / d[0], B1: b[1] / d[0], B2: b[2] / d[0], A1: d[1] / d[0], A2: d[2] / d[0]}
}

// rest stands in for process on a silent block.
func (e *equaliser) rest() {
	for i := range e.bands {
		b := &e.bands[i]
		if b.now != b.target {
			b.now, b.filter = b.target, b.target.design(shapes[i], e.rate)
		}
		e.bands[i].states = [2][2]float64{}
	}
}

// process moves each band by a share of the way to its target, with the filter changing in a line through the block.
func (e *equaliser) process(rows []simd.Row, glide float64) {
	const arrived = 1e-4
	for i := range e.bands {
		b := &e.bands[i]
		if b.now[2] == 0 && b.target[2] == 0 && math.Abs(b.states[0][0])+math.Abs(b.states[1][0]) < dsp.Silence {
			continue
		}
		f, moving := b.filter, b.now != b.target
		if moving {
			for j, target := range b.target {
				b.now[j] += (target - b.now[j]) * glide
				if math.Abs(b.now[j]-target) < arrived {
					b.now[j] = target
				}
			}
			b.filter = b.now.design(shapes[i], e.rate)
		}
		for t := range simd.Frames {
			to, share := &b.filter, 1/float64(simd.Frames-t)
			if moving {
				f = dsp.Biquad{B0: f.B0 + (to.B0-f.B0)*share, B1: f.B1 + (to.B1-f.B1)*share, B2: f.B2 + (to.B2-f.B2)*share, A1: f.A1 + (to.A1-f.A1)*share, A2: f.A2 + (to.A2-f.A2)*share}
			}
			rows[0][t], rows[1][t] = float32(f.Step(&b.states[0], float64(rows[0][t]))), float32(f.Step(&b.states[1], float64(rows[1][t])))
		}
	}
}
