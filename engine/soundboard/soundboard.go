// Package soundboard turns bridge force into stereo sound, with no latency: each region of the
// bridge has a direct path and a dense response of its own to each side.
// Everything but New is safe in the callback.
package soundboard

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// Bands is the number of bands in a region's response.
const Bands = 7

// Params describe the board.
type Params struct {
	DecayMS   float64 `toml:"decay_ms" unit:"ms" range:"30,1000" default:"220" cost:"body,commuted:voice,waveguide:voice" help:"Time for the board's own ring to fall by 60 dB in the bass."`
	Diffusion float64 `toml:"diffusion" range:"0,0.9" default:"0.35" help:"Share of the sound that arrives through the board's modes and not directly."`

	ResponseDB [piano.Regions][Bands]float64 `toml:"response_db" unit:"dB" range:"-30,30" help:"For each of 8 regions, the gain in 7 bands from 55 Hz to 9 kHz."`
}

// The bands rise by equal ratios from lowestBandHz to about 9 kHz.
const lowestBandHz, bandRatio = 55, 2.35

// BandHz is the centre of a band of Params.ResponseDB.
func BandHz(band int) float64 { return lowestBandHz * math.Pow(bandRatio, float64(band)) }

const (
	// ResonanceLane is the first of the two input lanes, after the regions', that carry the
	// sympathetic strings.
	ResonanceLane = piano.Regions
	inputs        = ResonanceLane + 2
	// cutoffHz is where the board grows too small to radiate.
	cutoffHz = 25
)

// Board is a soundboard.
type Board struct {
	rate      float64
	sections  []simd.Section
	radiation [inputs][1 + Bands]dsp.Biquad
	modes     *dsp.Network
	direct    []float32 // two rows of gains over the inputs
	rows      []simd.Row
	tail      dsp.Tail
	placing   placing
}

const (
	// The times of the paths across the board set how dense its modes are, and modesSeed where they lie.
	shortestPathSeconds, longestPathSeconds, modesSeed = 0.0011, 0.014, 7
	// The treble dies trebleQuickening times as fast as the bass.
	trebleQuickening = 2.5
	// From 0 at the left to 1 at the right, the regions start at bassPan and cover panSpread.
	bassPan, panSpread = 0.32, 0.36
	// The sympathetic strings' two sides lie wider, around the struck ones.
	resonancePan, resonanceSpread = 0.1, 0.8
	// The board sleeps after tailSeconds of silence, which is longer than any path.
	tailSeconds = 0.05
)

// New builds a board.
func New(p Params, rate float64) *Board {
	b := &Board{
		rate: rate, sections: simd.Make[simd.Section](1 + Bands), tail: dsp.NewTail(tailSeconds, rate),
		direct: make([]float32, 2*inputs), rows: simd.Make[simd.Row](2), placing: newPlacing(&p, rate),
		modes: dsp.NewNetwork(dsp.NetworkShape{
			ShortestSeconds: shortestPathSeconds, LongestSeconds: longestPathSeconds, Inputs: inputs, Seed: modesSeed, Gain: math.Sqrt(p.Diffusion / 2),
			DecaySeconds: p.DecayMS / 1000, TrebleSeconds: p.DecayMS / (1000 * trebleQuickening),
		}, rate),
	}
	for lane := range inputs {
		// As the player hears it: the bass to the left.
		region, pan := lane, bassPan+panSpread*float64(lane)/(piano.Regions-1)
		if lane >= ResonanceLane {
			region, pan = piano.Regions/2-1, resonancePan+resonanceSpread*float64(lane-ResonanceLane)
		}
		right, left := math.Sincos(pan * math.Pi / 2)
		level := math.Sqrt(1 - p.Diffusion)
		b.direct[lane], b.direct[inputs+lane] = float32(level*left), float32(level*right)
		b.radiation[lane] = radiation(&p.ResponseDB[region], rate)
		for i, filter := range &b.radiation[lane] {
			b.sections[i].Load(lane, filter.Lane())
		}
	}
	return b
}

func radiation(responseDB *[Bands]float64, rate float64) (filters [1 + Bands]dsp.Biquad) {
	filters[0] = dsp.Highpass(cutoffHz, rate).Then(dsp.Highpass(cutoffHz, rate))
	for band, db := range responseDB {
		filters[1+band] = dsp.Bell(BandHz(band), BandHz(band), db, rate)
	}
	return filters
}

// Process adds one block of sound to the left and right rows, and reports whether there was
// any. It overwrites force, which has a lane for each region and then the resonance's two.
func (b *Board) Process(force *simd.Block, silent bool, out []simd.Row) bool {
	if !silent {
		b.tail.Wake()
	}
	if !b.tail.Awake() {
		return false
	}
	simd.Cascade(force, b.sections)
	rows := b.modes.Inputs()
	for lane := range inputs {
		row := &rows[lane]
		for t := range force {
			row[t] = force[t][lane]
		}
	}
	mix := simd.RowProduct{Terms: inputs, WeightRow: inputs, WeightTerm: 1, InTerm: simd.Frames}
	mix.Run((*[2]simd.Row)(b.rows), b.direct, simd.Floats(rows))
	modes := b.modes.Process()
	dsp.AddRows(b.rows, modes)
	b.placing.add((*[2]simd.Row)(out), b.rows, rows, modes)
	if silent && b.tail.Ended(dsp.PeakOf(b.rows)) {
		b.Clear()
	}
	return true
}

// Clear silences the board.
func (b *Board) Clear() {
	for i := range b.sections {
		b.sections[i].Clear()
	}
	b.modes.Clear()
	b.placing.clear()
	b.tail.Sleep()
}

// Scale multiplies what rings in the board.
func (b *Board) Scale(gain float32) {
	simd.ScaleLanes(b.sections, 0, simd.Lanes, gain)
	b.modes.Scale(gain)
	b.placing.head.Scale(gain)
}

// RippleDB is how far the board's modes raise a frequency of one region above the smooth
// response, in the power of both sides together.
func (b *Board) RippleDB(region int, hz float64) float64 {
	left, right := b.modes.Response(region, dsp.Omega(hz, b.rate))
	return b.stereoDB(region, left, right)
}

// stereoDB is the power of the direct path with a response of the modes.
func (b *Board) stereoDB(region int, left, right complex128) float64 {
	left += complex(float64(b.direct[region]), 0)
	right += complex(float64(b.direct[inputs+region]), 0)
	return dsp.PowerDB(dsp.Power(left) + dsp.Power(right))
}
