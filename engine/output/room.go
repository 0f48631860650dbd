package output

import (
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/convolve"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// RoomParams describe the room.
type RoomParams struct {
	Level   float64 `toml:"level" range:"0,1" default:"0.12" cost:"live" help:"Amplitude of the room against the piano: 0 turns it off."`
	Seconds float64 `toml:"seconds" unit:"s" range:"0.2,4" default:"0.7" help:"Time for the simple room to fall by 60 dB."`
	Model   string  `toml:"model" choices:"simple,studio,chamber,hall" default:"simple" help:"Which room: a small one with a decay that you set, or a studio, chamber or hall."`
	File    string  `toml:"file" file:"true" help:"An impulse response of your own, which replaces the model."`
	// Response is what the file holds. It is never changed.
	Response *Response `toml:"-"`
}

// Room is a network of delays for the simple room, and a convolver for any other.
type Room struct {
	walls     *dsp.Network
	convolver *convolve.Convolver
	tail      dsp.Tail
	send      [2]float32
}

const (
	// The times between reflections give the room its size, and roomSeed picks their pattern.
	shortestEchoSeconds, longestEchoSeconds, roomSeed = 0.011, 0.061, 3
	// The treble rings for trebleShare of the bass's time, so the room darkens as it dies.
	trebleShare = 0.6
	// twoInputs is the gain of left and right adding in power.
	twoInputs = 1.414
	// The room sleeps after roomTailSeconds of silence, which is longer than any echo takes.
	roomTailSeconds = 0.1
)

// NewRoom builds a room. It is nil when the room is off.
func NewRoom(p RoomParams, rate float64) *Room {
	if p.Level == 0 {
		return nil
	}
	var sides [2][]float32
	space, computed := spaces[p.Model]
	if p.Response != nil {
		sides = p.Response.prepare(rate)
	} else if computed {
		sides = space.compute(rate)
	}
	if sides[0] != nil {
		scale(sides, p.Level/2, rate) // its input is the sum of left and right
		return &Room{send: [2]float32{1, 1}, tail: dsp.NewTail(float64(len(sides[0]))/rate, rate), convolver: convolve.New(sides[0], sides[1])}
	}
	return &Room{send: [2]float32{1, 1}, tail: dsp.NewTail(roomTailSeconds, rate), walls: dsp.NewNetwork(dsp.NetworkShape{
		ShortestSeconds: shortestEchoSeconds, LongestSeconds: longestEchoSeconds, Inputs: 2, Seed: roomSeed, Gain: p.Level / twoInputs,
		DecaySeconds: p.Seconds, TrebleSeconds: trebleShare * p.Seconds,
	}, rate)}
}

// Send sets the gain on what enters the room, at the start and the end of a block.
func (r *Room) Send(from, to float32) { r.send = [2]float32{from, to} }

// Process adds the room to the left and right rows, and reports whether it rings.
func (r *Room) Process(rows []simd.Row, silent bool) bool {
	from, to := r.send[0], r.send[1]
	silent = silent || from == 0 && to == 0
	if !silent {
		r.tail.Wake()
	}
	if !r.tail.Awake() {
		return false
	}
	if r.convolver != nil {
		r.convolve(rows, silent)
		return true
	}
	inputs := r.walls.Inputs()
	copy(inputs, rows)
	for t := 0; t < simd.Frames && (from != 1 || to != 1); t++ {
		gain := from + (to-from)*float32(t+1)/simd.Frames
		inputs[0][t], inputs[1][t] = gain*inputs[0][t], gain*inputs[1][t]
	}
	dsp.AddRows(rows, r.walls.Process())
	if silent && r.tail.Ended(dsp.PeakOf(rows[:2])) {
		r.Clear()
	}
	return true
}

// convolve rings for the length of the response, which may have gaps.
func (r *Room) convolve(rows []simd.Row, silent bool) {
	var in simd.Row
	for t := range in {
		in[t] = (r.send[0] + (r.send[1]-r.send[0])*float32(t+1)/simd.Frames) * (rows[0][t] + rows[1][t])
	}
	dsp.AddRows(rows, r.convolver.Process(&in)[:])
	if silent && r.tail.Ended(0) {
		r.Clear()
	}
}

// Clear silences the room.
func (r *Room) Clear() {
	r.tail.Sleep()
	if r.convolver != nil {
		r.convolver.Clear()
	} else {
		r.walls.Clear()
	}
}

// Scale multiplies what rings in the room.
func (r *Room) Scale(gain float32) {
	if r.convolver != nil {
		r.convolver.Scale(gain)
	} else {
		r.walls.Scale(gain)
	}
}
