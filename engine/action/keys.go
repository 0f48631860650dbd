package action

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/compass"
)

// TouchParams map a keyboard's velocities to the hammers.
type TouchParams struct {
	Curve   float64 `toml:"curve" range:"0.25,4" default:"1" help:"Velocity curve: under 1 is a light touch, over 1 a heavy one."`
	Softest float64 `toml:"softest" unit:"velocity" range:"1,127" default:"1" help:"What the softest touch plays."`
	Loudest float64 `toml:"loudest" unit:"velocity" range:"1,127" default:"127" help:"What the hardest touch plays."`
	Silent  int     `toml:"silent" unit:"velocity" range:"0,40" default:"1" help:"Up to this velocity a key lifts its damper and does not strike."`
}

// Map applies the curve to a velocity.
func (p TouchParams) Map(velocity float64) float64 {
	return p.Softest + (p.Loudest-p.Softest)*math.Pow((velocity-1)/126, p.Curve)
}

const usualRelease = 64

// keyboard knows who holds each key: it stays down until every channel has let go.
type keyboard struct {
	held    [16][128]byte // by channel and note: the key that it holds, counted from 1
	holders [compass.Keys]int
	fine    [16]byte // CC88: the fraction of the channel's next velocity
}

func (a *Action) press(channel, note, velocity byte, frame int) {
	key, held := compass.Key(int(note)+a.params.MIDI.Transpose), &a.keys.held[channel][note]
	exact := float64(velocity) + float64(a.keys.fine[channel])/128
	a.keys.fine[channel], a.faders.playing = 0, channel
	if int(*held) != key+1 {
		a.release(channel, note, usualRelease, frame) // from before a change of transposition
		*held = byte(key + 1)
		a.keys.holders[key]++
	}
	a.played++
	a.gesture.Down[key] = true
	a.aim(key, pedalSeconds, frame)
	if int(velocity) <= a.params.Touch.Silent {
		return
	}
	a.dampers.throw(key)
	strike := Strike{key, frame, a.params.Touch.Map(exact), float64(a.pedals.soft) / 127}
	for i := range a.strikes[:a.pending] {
		if earlier := &a.strikes[i]; earlier.Key == key { // one hammer cannot strike twice in a block
			earlier.Velocity = max(earlier.Velocity, strike.Velocity)
			return
		}
	}
	a.strikes[a.pending] = strike
	a.pending++
}

func (a *Action) release(channel, note, velocity byte, frame int) {
	key := int(a.keys.held[channel][note]) - 1
	if a.keys.fine[channel], a.keys.held[channel][note] = 0, 0; key < 0 {
		return
	}
	a.keys.holders[key]--
	if a.keys.holders[key] > 0 {
		return
	}
	if velocity == 0 { // from a keyboard that does not sense it
		velocity = usualRelease
	}
	a.gesture.Down[key] = false
	a.pass(Message{frame, noteOff | channel, byte(key + compass.LowestNote), velocity})
	a.aim(key, a.params.Damper.FallMS/1000*math.Exp2((usualRelease-float64(velocity))/40), frame)
	a.dampers.each[key].byKey = a.dampers.each[key].lift > landLift
}

func (a *Action) releaseChannel(channel byte, frame int) {
	for note := range byte(128) {
		a.release(channel, note, usualRelease, frame)
	}
}
