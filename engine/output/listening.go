package output

import (
	"cmp"
	"math"

	"github.com/aliquot-piano/aliquot/engine/action"
)

// These are the choices of Params.Listening, beside the default.
const (
	headphones = "headphones"
	mono       = "mono"
)

const (
	// usualMetres is the distance at which a voice sounds as it was recorded or designed.
	usualMetres = 0.5
	// halfWidthMetres is half the width of the part of a piano that radiates.
	halfWidthMetres = 0.6
	// benchDegrees is the direction of the top key from the bench, at the usual distance.
	benchDegrees = 30
	// However far away it is, a piano keeps leastWidth, or a note whose channels cancel would be lost.
	leastWidth = 0.3
	// The hammers' edge, above edgeHz, falls by edgeDB with each doubling of the distance.
	edgeHz, edgeDB = 4000, 1.0
	// A voice's own room is taken to be like a room.level of ownRoom, but never over mostOwnRoom times the level that is set.
	ownRoom, mostOwnRoom = 0.08, 2.0
	// roomGain is about what a room gives of music at a level of 1, since its treble is weaker than its bass.
	roomGain = 0.8
)

// farther is the distance as a multiple of the usual one.
func (p *Params) farther() float64 { return cmp.Or(p.DistanceM, usualMetres) / usualMetres }

// angle is the angle that the piano fills, against that at the usual distance.
func (p *Params) angle() float64 {
	if p.farther() == 1 {
		return 1
	}
	return math.Atan2(halfWidthMetres, p.DistanceM) / math.Atan2(halfWidthMetres, usualMetres)
}

// Listener is what the voices need to know of these parameters.
func (p *Params) Listener() action.Listener {
	switch {
	case p.Listening == mono:
		return action.Listener{Placed: true}
	case p.Listening != headphones:
		return action.Listener{}
	case p.Perspective == "audience":
		return action.Listener{Placed: true, TopDegrees: audienceWidth * benchDegrees * p.angle()}
	}
	return action.Listener{Placed: true, TopDegrees: benchDegrees * p.angle()}
}

// stageWidth is the gain of the difference of left and right, at the very end.
func (p *Params) stageWidth() float32 {
	switch {
	case p.Listening == mono:
		return 0
	case p.Listening != headphones && p.Perspective == "audience":
		return float32(p.Width) * audienceWidth
	}
	return float32(p.Width)
}

// Balance is how the piano's direct sound and its room are mixed. All gains are 1 at the usual distance.
type Balance struct {
	// Mid and Side are the gains of the direct sound's sum and difference.
	Mid, Side float64
	// Room is the gain of what enters the room.
	Room float64
	// BetweenEars says that the room is heard by a head, and Mono that it is heard by one microphone.
	BetweenEars, Mono bool
}

// Balance lets the direct sound fall with distance while the room stays, and then brings their sum back to its usual power.
func (p *Params) Balance(roomLevel float64) Balance {
	b := Balance{Mid: 1, Side: 1, Room: 1, BetweenEars: p.Listening == headphones, Mono: p.Listening == mono}
	farther := p.farther()
	if farther == 1 {
		return b
	}
	// A voice holds some room of its own, which cannot be turned up. So the room is turned up in its place, unless it is off.
	own := min(ownRoom/roomLevel, mostOwnRoom)
	louder := math.Sqrt(farther*farther + own*own*max(farther*farther-1, 0))
	direct := math.Hypot(1, roomGain*roomLevel) / math.Hypot(1, roomGain*roomLevel*louder)
	b.Mid, b.Side, b.Room = direct, direct, direct*louder
	if !p.Listener().Placed {
		// About sideShare of a stereo piano's power lies in the difference of its channels.
		const sideShare = 0.3
		width := leastWidth + (1-leastWidth)*p.angle()
		b.Mid /= math.Sqrt(1 - sideShare + sideShare*width*width)
		b.Side = b.Mid * width
	}
	return b
}
