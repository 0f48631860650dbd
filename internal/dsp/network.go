package dsp

import (
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"
	"slices"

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
	// The lines are rings of one length, each followed by a copy of its start, so that any block's taps lie in one piece.
	lines       []float32
	length, now int
	stride      int // floats from one line to the next
	delays      [NetworkLines]int
	spacing     int // samples between the taps of the loss filter
	// loss also holds each line's sign, and the quarter that makes the Hadamard matrix a rotation.
	loss [NetworkLines * lossTaps]float32
	// enter gives each line its share of the inputs, and leave gives left and right theirs of the lines.
	enter []float32
	leave [2 * NetworkLines]float32

	inputs []simd.Row
	rows   *[NetworkLines]simd.Row
	out    *[2]simd.Row
}

// NewNetwork builds a network.
func NewNetwork(shape NetworkShape, rate float64) *Network {
	n := &Network{
		spacing: max(int(math.Round(rate/lossRate)), 1), enter: make([]float32, NetworkLines*shape.Inputs),
		inputs: simd.Make[simd.Row](shape.Inputs), rows: simd.New[[NetworkLines]simd.Row](), out: simd.New[[2]simd.Row](),
	}
	rng := rand.New(rand.NewPCG(shape.Seed, 1))
	sign := func() float32 { return float32(2*rng.IntN(2) - 1) }
	var kept float64
	for i := range NetworkLines {
		place := (float64(i) + lengthJitter*rng.Float64()) / NetworkLines
		seconds := shape.ShortestSeconds * math.Pow(shape.LongestSeconds/shape.ShortestSeconds, place)
		n.delays[i] = max(int(math.Round(seconds*rate)), simd.Frames+lossReach*n.spacing)
		bass, treble := Gain(-60*seconds/shape.DecaySeconds), Gain(-60*seconds/shape.TrebleSeconds)
		kept += bass * bass / NetworkLines
		flip := sign()
		*n.lossOf(i) = lossFilter(float64(flip)*bass/4, min(treble/bass, 1), Omega(trebleHz, rate)*float64(n.spacing))
		for j := range shape.Inputs {
			n.enter[i*shape.Inputs+j] = flip * sign()
		}
	}
	for j := range NetworkLines {
		left := sign() * float32(shape.Gain*math.Sqrt((1-kept)/kept))
		n.leave[j], n.leave[NetworkLines+j] = left, left*float32(1-2*(j%2))
	}
	blocks := func(samples int) int { return (samples + simd.Frames - 1) / simd.Frames * simd.Frames }
	n.length = blocks(slices.Max(n.delays[:]) + lossReach*n.spacing)
	n.stride = n.length + blocks(simd.Frames+2*lossReach*n.spacing)
	n.stride |= simd.Frames // an odd number of blocks, or the lines would crowd into a few sets of the cache
	n.lines = simd.Make[float32](NetworkLines * n.stride)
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

// Inputs is where the next block goes, one row for each input.
func (n *Network) Inputs() []simd.Row { return n.inputs }

// taps is where a line's loss filter starts to read.
func (n *Network) taps(line int) int {
	at := n.now - n.delays[line] - lossReach*n.spacing
	if at < 0 {
		at += n.length
	}
	return line*n.stride + at
}

// Process advances by one block, and returns the left and right rows.
func (n *Network) Process() []simd.Row {
	filter := simd.RowProduct{Terms: lossTaps, WeightRow: lossTaps, WeightTerm: 1, InTerm: n.spacing, Ahead: simd.Frames}
	for i := 0; i < NetworkLines; i += 2 {
		first := n.taps(i)
		filter.InRow = n.taps(i+1) - first
		filter.Run((*[2]simd.Row)(n.rows[i:]), n.loss[i*lossTaps:], n.lines[first:])
	}
	rows := simd.Floats(n.rows[:])
	(&simd.RowProduct{Terms: NetworkLines, WeightRow: NetworkLines, WeightTerm: 1, InTerm: simd.Frames}).Run(n.out, n.leave[:], rows)
	now := n.lines[n.now:]
	simd.Hadamard(now, n.stride, n.rows)
	enter := simd.Product{Rows: NetworkLines, Terms: len(n.inputs), OutRow: n.stride, WeightRow: len(n.inputs), WeightTerm: 1, InTerm: simd.Frames, Add: true}
	for half := range halves {
		enter.Run(now[half*simd.Lanes:], n.enter, simd.Floats(n.inputs)[half*simd.Lanes:])
	}
	for i := 0; n.now+n.length < n.stride && i < NetworkLines; i++ {
		copy(now[i*n.stride+n.length:], now[i*n.stride:][:simd.Frames])
	}
	n.now += simd.Frames
	if n.now == n.length {
		n.now = 0
	}
	return n.out[:]
}

// Clear silences the network.
func (n *Network) Clear() { clear(n.lines) }

// Scale multiplies what rings in the network.
func (n *Network) Scale(gain float32) { simd.Scale(n.lines, gain) }

// Response is the gain from an input to left and right, at omega radians per sample.
func (n *Network) Response(input int, omega float64) (left, right complex128) {
	var system [NetworkLines][NetworkLines + 1]complex128
	for i := range system {
		gain := float64(n.lossOf(i)[lossReach])
		for tap := 1; tap <= lossReach; tap++ {
			gain += 2 * float64(n.lossOf(i)[lossReach+tap]) * math.Cos(omega*float64(tap*n.spacing))
		}
		for j := range NetworkLines {
			system[i][j] = complex(float64(2*(bits.OnesCount(uint(i&j))%2)-1), 0)
		}
		system[i][i] += cmplx.Rect(1/math.Copysign(max(math.Abs(gain), 1e-6), gain), omega*float64(n.delays[i]))
		system[i][NetworkLines] = complex(float64(n.enter[i*len(n.inputs)+input]), 0)
	}
	// The matrix is a rotation taken from a larger diagonal, so it needs no pivoting.
	for i := range system {
		scale := 1 / system[i][i]
		for j := range system {
			factor := system[j][i] * scale
			if j != i {
				for k := i + 1; k <= NetworkLines; k++ {
					system[j][k] -= factor * system[i][k]
				}
			}
		}
	}
	for i := range system {
		line := system[i][NetworkLines] / system[i][i]
		left += line * complex(float64(n.leave[i]), 0)
		right += line * complex(float64(n.leave[NetworkLines+i]), 0)
	}
	return left, right
}
