package dsp

import (
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"

	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// NetworkLines is the number of delay lines in a Network.
const NetworkLines = 16

const (
	halves    = simd.Frames / simd.Lanes
	lossReach = 4 // taps on each side of the loss filter's centre
	lossTaps  = 2*lossReach + 1
	// trebleHz is where a network has its treble decay time.
	trebleHz = 4000
	// The loss filter's taps lie about one sample of lossRate apart, so it sounds alike at any rate.
	lossRate = 48000
	// lengthJitter moves each line within its step of length, so that the echoes fall into no pattern.
	lengthJitter = 0.8
	// With a side tap over mostSide, the highest frequencies would come back.
	mostSide = 0.25
)

// NetworkShape describes a reverberant body.
type NetworkShape struct {
	ShortestSeconds, LongestSeconds float64 // of the delay lines
	DecaySeconds, TrebleSeconds     float64 // to fall by 60 dB, in the bass and at 4 kHz
	Gain                            float64 // the rms gain from an input to an output, in the bass
	Inputs                          int
	Seed                            uint64 // picks the lengths, and the places of inputs and outputs
}

// Network is a feedback delay network with several inputs and a stereo output. Each input
// reaches each output by its own dense response.
type Network struct {
	lines   [NetworkLines]Line[float32]
	delays  [NetworkLines]int
	spacing int // samples between the taps of the loss filter
	loss    [NetworkLines * lossTaps]float32
	// mix gives the lines' inputs and then left and right, from the lines' outputs and then the inputs.
	mix     [][]float32
	weights []float32
	taken   []float32
	from    []simd.Row
	to      []simd.Row
}

// NewNetwork builds a network.
func NewNetwork(shape NetworkShape, rate float64) *Network {
	sources, sinks := NetworkLines+shape.Inputs, NetworkLines+simd.ProductStep
	n := &Network{
		spacing: max(int(math.Round(rate/lossRate)), 1), weights: make([]float32, sinks*sources),
		from: simd.Make[simd.Row](sources), to: simd.Make[simd.Row](sinks),
	}
	n.taken = simd.Make[float32](NetworkLines * n.span())
	for row := range sinks {
		n.mix = append(n.mix, n.weights[row*sources:][:sources])
	}
	rng := rand.New(rand.NewPCG(shape.Seed, 1))
	sign := func() float32 { return float32(2*rng.IntN(2) - 1) }
	var kept float64
	for i := range n.lines {
		place := (float64(i) + lengthJitter*rng.Float64()) / NetworkLines
		seconds := shape.ShortestSeconds * math.Pow(shape.LongestSeconds/shape.ShortestSeconds, place)
		n.delays[i] = max(int(math.Round(seconds*rate)), simd.Frames+lossReach*n.spacing)
		n.lines[i] = NewLine[float32](n.delays[i] + lossReach*n.spacing)
		bass, treble := Gain(-60*seconds/shape.DecaySeconds), Gain(-60*seconds/shape.TrebleSeconds)
		*n.lossOf(i) = lossFilter(bass, min(treble/bass, 1), Omega(trebleHz, rate)*float64(n.spacing))
		kept += bass * bass / NetworkLines
		flip := sign()
		for j := range NetworkLines { // a Hadamard matrix
			n.mix[i][j] = flip * float32(1-2*(bits.OnesCount(uint(i&j))%2)) / 4
		}
		for j := NetworkLines; j < sources; j++ {
			n.mix[i][j] = sign() / 4
		}
	}
	for j := range NetworkLines {
		left := sign() * float32(shape.Gain*math.Sqrt((1-kept)/kept))
		n.mix[NetworkLines][j], n.mix[NetworkLines+1][j] = left, left*float32(1-2*(j%2))
	}
	return n
}

// lossFilter is a gentle three-point average, taken lossReach times.
func lossFilter(gain, trebleRatio, omega float64) (taps [lossTaps]float32) {
	side := float32(min((1-math.Pow(trebleRatio, 1.0/lossReach))/(2-2*math.Cos(omega)), mostSide))
	taps[0] = float32(gain)
	for range lossReach {
		var next [lossTaps]float32
		for i, x := range taps[:lossTaps-2] {
			next[i] += side * x
			next[i+1] += (1 - 2*side) * x
			next[i+2] += side * x
		}
		taps = next
	}
	return taps
}

func (n *Network) lossOf(line int) *[lossTaps]float32 {
	return (*[lossTaps]float32)(n.loss[line*lossTaps:])
}

// span is the number of samples that one block of the loss filter reads, in whole vectors.
func (n *Network) span() int {
	return simd.Frames + (2*lossReach*n.spacing+simd.Lanes-1)/simd.Lanes*simd.Lanes
}

// Inputs is where the next block goes, one row for each input.
func (n *Network) Inputs() []simd.Row { return n.from[NetworkLines:] }

// Process advances by one block, and returns the left and right rows.
func (n *Network) Process() []simd.Row {
	span := n.span()
	for i := range n.lines {
		copy(n.taken[i*span:][:span], n.lines[i].From(n.delays[i]+lossReach*n.spacing))
	}
	filter := simd.Product{
		Rows: NetworkLines, Terms: lossTaps, OutRow: simd.Frames,
		WeightRow: lossTaps, WeightTerm: 1, InRow: span, InTerm: n.spacing,
	}
	for half := range halves {
		filter.Run(simd.Floats(n.from)[half*simd.Lanes:], n.loss[:], n.taken[half*simd.Lanes:])
	}
	MixRows(n.to, n.weights, n.from)
	for i := range n.lines {
		copy(n.lines[i].From(0), n.to[i][:])
		n.lines[i].Advance(simd.Frames)
	}
	return n.to[NetworkLines:][:2]
}

// Clear silences the network.
func (n *Network) Clear() {
	for i := range n.lines {
		n.lines[i].Clear()
	}
}

// Scale multiplies what rings in the network.
func (n *Network) Scale(gain float32) {
	for i := range n.lines {
		n.lines[i].Scale(gain)
	}
}

// Response is the gain from an input to left and right, at omega radians per sample.
func (n *Network) Response(input int, omega float64) (left, right complex128) {
	var system [NetworkLines][NetworkLines + 1]complex128
	for i := range system {
		gain := float64(n.lossOf(i)[lossReach])
		for tap := 1; tap <= lossReach; tap++ {
			gain += 2 * float64(n.lossOf(i)[lossReach+tap]) * math.Cos(omega*float64(tap*n.spacing))
		}
		for j := range NetworkLines {
			system[i][j] = complex(-float64(n.mix[i][j]), 0)
		}
		system[i][i] += cmplx.Rect(1/max(gain, 1e-6), omega*float64(n.delays[i]))
		system[i][NetworkLines] = complex(float64(n.mix[i][NetworkLines+input]), 0)
	}
	// The matrix is a rotation taken from a larger diagonal, so it needs no pivoting.
	for i := range system {
		scale := 1 / system[i][i]
		for j := range system {
			if factor := system[j][i] * scale; j != i {
				for k := i + 1; k <= NetworkLines; k++ {
					system[j][k] -= factor * system[i][k]
				}
			}
		}
	}
	for i := range system {
		line := system[i][NetworkLines] / system[i][i]
		left += line * complex(float64(n.mix[NetworkLines][i]), 0)
		right += line * complex(float64(n.mix[NetworkLines+1][i]), 0)
	}
	return left, right
}
