package output

import (
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// RoomParams describe the room.
type RoomParams struct {
	Level   float64 `toml:"level" range:"0,1" default:"0.12" help:"Amplitude of the room against the piano: 0 turns it off."`
	Seconds float64 `toml:"seconds" unit:"s" range:"0.2,4" default:"0.7" help:"Time for the room to fall by 60 dB."`
}

// Room is a small reverberant room.
type Room struct {
	walls *dsp.Network
	tail  dsp.Tail
	send  [2]float32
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
	if silent = silent || from == 0 && to == 0; !silent {
		r.tail.Wake()
	}
	if !r.tail.Awake() {
		return false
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

// Clear silences the room.
func (r *Room) Clear() {
	r.walls.Clear()
	r.tail.Sleep()
}

// Scale multiplies what rings in the room.
func (r *Room) Scale(gain float32) { r.walls.Scale(gain) }
