package midi

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

const (
	// usualVolume is the CC7 that leaves the level alone.
	usualVolume = 100
	// glideSeconds hides the steps of a fader, as the output stage does.
	glideSeconds = 0.01
	// offSeconds is how long All Sound Off takes on one channel: too short to hear as a decay, too long to click.
	offSeconds = 0.005
)

// Faders are each key's level in one block. Package action exports and describes them.
type Faders struct {
	From, To, Keep [piano.Keys]float32
	Loudest        [2]float32
	Shared         float32
}

// mixer has two ways of working. While all channels that have played ask for one level, that is
// the level of the whole piano, room and all. Once they differ, and until it is next silent,
// each key has a fader, which follows the channel that struck it.
type mixer struct {
	volume, expression [Channels]byte
	master             float64
	stale              bool

	heard  channelSet // The channels that have played since the piano was silent.
	alive  channelSet // The heard channels that have not had All Sound Off since.
	lead   byte       // The channel that played last.
	common float64    // the one level, as far as it has glided
	fresh  bool       // nothing has sounded yet, so it need not glide

	apart      bool
	levels     [Channels]float32
	owners     [piano.Keys]byte
	dying      [piano.Keys]float32 // the step by which a key fades out
	faders     Faders              // of the coming block
	given      Faders
	glide, off float32
}

func (x *mixer) init(rate float64) {
	x.glide, x.off = float32(-math.Expm1(-simd.Frames/rate/glideSeconds)), float32(simd.Frames/rate/offSeconds)
	x.reset()
	x.rest()
	x.keepAll()
}

func (x *mixer) reset() {
	for channel := range x.volume {
		x.volume[channel] = usualVolume
		x.expression[channel] = 127
	}
	x.master = 1
	x.stale = true
}

func (x *mixer) rest() {
	x.heard = 0
	x.alive = 0
	x.apart = false
	x.fresh = true
	x.dying = [piano.Keys]float32{}
}

func (x *mixer) keepAll() {
	for key := range x.faders.Keep {
		x.faders.Keep[key] = 1
	}
	x.faders.Shared = 1
}

// level follows the curve of General MIDI 2: 40 log of each controller.
func (x *mixer) level(channel byte, obeyed bool) float64 {
	if !obeyed {
		return 1
	}
	level := float64(x.volume[channel]) * float64(x.expression[channel]) / (usualVolume * 127)
	return level * level
}

func (x *mixer) hear(channel byte) {
	x.stale = x.stale || !x.heard.has(channel)
	x.heard, x.alive, x.lead = x.heard|only(channel), x.alive|only(channel), channel
}

// separate gives each key its fader. What already rings in the body takes the common level with it.
func (x *mixer) separate() {
	if x.apart {
		return
	}
	common := float32(x.common)
	x.apart = true
	x.stale = true
	x.faders.Shared = common
	x.faders.Loudest[1] = common
	for key := range x.faders.To {
		x.faders.To[key] = common
	}
}

// follow takes in the controllers that have moved.
func (x *mixer) follow(obeyed bool) {
	if !x.stale {
		return
	}
	lead := x.level(x.lead, obeyed)
	for channel := range byte(Channels) {
		level := x.level(channel, obeyed)
		x.levels[channel] = float32(level)
		if x.heard.has(channel) && level != lead {
			x.separate()
		}
	}
	x.stale = false
}

// claim settles whose fader a key has when a channel strikes it, and returns the blow's share of
// that. A key that still rings stays with the louder channel.
func (x *mixer) claim(key int, channel byte, rings, obeyed bool) (share float64) {
	x.follow(obeyed)
	if x.fresh {
		x.common = float64(x.levels[channel])
		x.fresh = false
	}
	owner := x.owners[key]
	f := &x.faders
	x.owners[key] = channel
	if !x.apart {
		return 1
	}
	level, was := x.levels[channel], f.To[key]
	switch {
	case x.dying[key] > 0:
		f.Keep[key] = 0
		f.To[key] = level
		x.dying[key] = 0
	case !rings:
		f.To[key] = level
	case level < x.levels[owner]:
		x.owners[key] = owner
		return float64(level / x.levels[owner])
	case owner != channel && level > was:
		f.Keep[key] = f.Keep[key] * was / level
		f.To[key] = level
	}
	return 1
}

func (x *mixer) advance(obeyed bool) *Faders {
	x.follow(obeyed)
	if !x.apart {
		x.common += (float64(x.levels[x.lead]) - x.common) * float64(x.glide)
		return nil
	}
	f := &x.faders
	f.From = f.To
	for key, from := range &f.From {
		switch step := x.dying[key]; {
		case step == 0:
			f.To[key] = x.towards(from, x.levels[x.owners[key]])
		case from == 0:
			f.Keep[key] = 0
		default:
			f.To[key] = max(from-step, 0)
		}
	}
	var loudest float32
	for channel, level := range &x.levels {
		if x.heard.has(byte(channel)) {
			loudest = max(loudest, level)
		}
	}
	f.Loudest = [2]float32{f.Loudest[1], x.towards(f.Loudest[1], loudest)}
	x.given = *f
	x.keepAll()
	return &x.given
}

func (x *mixer) towards(from, to float32) float32 {
	const near = 1e-5
	step := to - from
	if step > near || step < -near {
		return from + step*x.glide
	}
	return to
}

// Volume is the gain of the whole piano.
func (m *Merger) Volume() float64 {
	x := &m.mixer
	switch {
	case !m.settings.Volume:
		return 1
	case x.apart:
		return x.master
	}
	return x.master * x.level(x.lead, true)
}

// Rest says that the piano is silent, so that no channel has anything left in it.
func (m *Merger) Rest() {
	if m.mixer.heard == 0 {
		return
	}
	for key := range m.keyboard.keys {
		k := &m.keyboard.keys[key]
		if k.holders > 0 || m.within(TogetherSeconds, k.struck) {
			return
		}
	}
	m.mixer.rest()
}

// soundOff silences a channel's own keys. If no other channel has any, that is the whole piano.
func (m *Merger) soundOff(channel byte) {
	x := &m.mixer
	others := false
	idle := !x.alive.has(channel)
	x.alive &^= only(channel)
	if idle && x.alive != 0 {
		return
	}
	for key, owner := range &x.owners {
		others = others || x.alive.has(owner) && m.busy(key)
	}
	for key := range m.keyboard.keys {
		k := &m.keyboard.keys[key]
		if others && x.owners[key] == channel && k.holders == 0 && m.busy(key) {
			x.follow(m.settings.Volume)
			x.separate()
			x.dying[key] = max(x.faders.To[key], 1e-9) * x.off
			k.struck = 0
		} else if !others {
			k.struck = 0
		}
	}
	if !others {
		x.alive = 0
		m.piano.Hush()
	}
}
