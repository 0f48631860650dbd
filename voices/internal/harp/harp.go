// Package harp runs the coupled strings of all 88 keys, side by side in vector lanes, with
// their dampers. A voice strikes them and shapes what they put out.
// Everything but New is safe in the callback.
package harp

import (
	"math/bits"
	"sync"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// Groups is the number of vectors that it takes to give each key a lane.
	Groups     = (engine.Keys + simd.Lanes - 1) / simd.Lanes
	groupPacks = simd.Lanes / simd.PackKeys

	// listenSeconds is longer than the period of the lowest string.
	listenSeconds = 0.05
	// After freshListens, a key's level covers one whole listen since its strike.
	freshListens = 2
)

// Hammers is what excites the strings.
type Hammers interface {
	// Drive acts on a course that is Driven, for some frames of the block. It clears Driven
	// when it has finished.
	Drive(c *Course, from, frames int)
	// Retune follows a course whose pitch has moved.
	Retune(c *Course)
}

// Group is up to 16 sounding keys, one in each lane.
type Group struct {
	// Block is what they put out, after Tone.
	Block *simd.Block
	// Tone filters each lane, and Spread sends it to the lanes of the harp's output.
	Tone   []simd.Section
	Spread []simd.Vec
	// Courses is nil in a lane that is free.
	Courses [simd.Lanes]*Course

	packs  []simd.Pack
	used   uint16 // a bit for each place; place p is key p%4 of pack p/4
	peak   simd.Vec
	easing bool // a restrike has left a step in some lane
}

// Awake reports whether any key of the group sounds.
func (g *Group) Awake() bool { return g.used != 0 }

// laneOf is the lane of a place, and the place of a lane: a key can only put out within its quad.
func laneOf(place int) int { return place%simd.PackKeys*simd.QuadLanes + place/simd.PackKeys }

// Harp is the strings of a piano.
type Harp struct {
	Courses [engine.Keys]Course
	Groups  [Groups]Group
	// Out is the sum of all keys, by their spreads.
	Out *simd.Block

	hammers      Hammers
	rate         float64
	unmapped     [engine.Keys]bool
	faded        *simd.Block
	idle         []simd.Quad // the line of a place that has no key
	listen, wait int
	frame        int64
	masking      dsp.Masking
}

// New strings a piano, with at most stiffSections allpasses in a loop and with toneSections
// filters after each key.
func New(piano *stringing.Piano, rate float64, stiffSections, toneSections int, hammers Hammers) *Harp {
	h := &Harp{Out: simd.New[simd.Block](), hammers: hammers, idle: simd.Make[simd.Quad](simd.Frames)}
	h.rate, h.unmapped, h.faded = rate, piano.Tuning.Unmapped(), simd.New[simd.Block]()
	h.listen = int(listenSeconds*rate/simd.Frames) + 1
	h.masking = dsp.NewMasking(rate)
	var done sync.WaitGroup
	for half := range 2 {
		done.Go(func() {
			for key := half; key < engine.Keys; key += 2 {
				h.Courses[key].build(piano, key, rate, stiffSections)
			}
		})
	}
	for i := range h.Groups {
		h.Groups[i] = Group{
			Block: simd.New[simd.Block](), Tone: simd.Make[simd.Section](toneSections),
			Spread: simd.Make[simd.Vec](simd.Lanes), packs: simd.Make[simd.Pack](groupPacks),
		}
	}
	done.Wait()
	return h
}

// Info describes a voice that plays the harp.
func (h *Harp) Info() engine.VoiceInfo {
	info := engine.VoiceInfo{Unmapped: h.unmapped, Retunes: true, Fades: true}
	for key := range info.Tunings {
		info.Tunings[key] = h.Courses[key].own
	}
	return info
}

// Keep obeys Faders.Keep. A voice calls it before its strikes.
func (h *Harp) Keep(faders *engine.Faders) {
	if faders == nil {
		return
	}
	for key, keep := range &faders.Keep {
		c := &h.Courses[key]
		if c.Group != nil && keep == 0 {
			c.sleep()
		} else if c.Group != nil && keep != 1 {
			c.Scale(keep)
		}
	}
}

// Strike marks a key as Driven, and reports whether that woke it. The voice then loads its
// lane of Tone and Spread. Strings that must change their pitch start again from rest.
func (h *Harp) Strike(strike engine.Strike) (c *Course, woken bool) {
	c = &h.Courses[strike.Key]
	if strike.Cents != c.Cents {
		if c.Group != nil {
			c.sleep()
		}
		c.tune(strike.Cents, h.rate)
		h.hammers.Retune(c)
	}
	c.meet(stringing.Speed(strike.Velocity), h.frame, h.rate)
	c.Driven, c.unheard, c.shed = true, freshListens, false
	for i := 0; c.Group == nil; i++ {
		g := &h.Groups[i]
		place := bits.TrailingZeros16(^g.used)
		if place < simd.Lanes {
			g.used |= 1 << place
			c.Group, c.Lane, woken = g, laneOf(place), true
			g.Courses[c.Lane] = c
			c.load()
		}
	}
	return c, woken
}

// Render fills Out and marks the sounding keys. It returns false if there are none.
func (h *Harp) Render(gesture *engine.Gesture, sounding *[engine.Keys]bool) (sound bool) {
	h.wait, h.frame = (h.wait+1)%h.listen, h.frame+simd.Frames
	h.masking.Fade()
	for i := range h.Groups {
		g := &h.Groups[i]
		if !g.Awake() {
			continue
		}
		if !sound {
			*h.Out, sound = simd.Block{}, true
		}
		*g.Block = simd.Block{}
		for pack := range groupPacks {
			if g.used>>(pack*simd.PackKeys)&(1<<simd.PackKeys-1) != 0 {
				h.renderPack(g, pack, gesture, sounding)
			}
		}
		simd.Cascade(g.Block, g.Tone)
		if g.easing {
			g.ease()
		}
		h.Mix(g, g.Block, gesture.Faders)
		simd.Peak(&g.peak, g.Block[:])
		if h.wait == i {
			g.listen(&h.masking, gesture)
		}
	}
	if !sound {
		h.wait = 0
	}
	return sound
}

// Mix adds a block of a group's lanes to Out, through their keys' faders.
func (h *Harp) Mix(g *Group, block *simd.Block, faders *engine.Faders) {
	if faders != nil {
		var gain, step simd.Vec
		for lane, c := range g.Courses {
			if c != nil {
				gain[lane], step[lane] = faders.From[c.Key], (faders.To[c.Key]-faders.From[c.Key])/simd.Frames
			}
		}
		for t := range block {
			for lane, x := range &block[t] {
				h.faded[t][lane] = x * (gain[lane] + step[lane]*float32(t+1))
			}
		}
		block = h.faded
	}
	dsp.MixLanes(h.Out, block, g.Spread)
}

// renderPack advances four keys, in steps so short that no hammer or damper needs a wave that
// has not yet left the bridge.
func (h *Harp) renderPack(g *Group, pack int, gesture *engine.Gesture, sounding *[engine.Keys]bool) {
	var courses [simd.PackKeys]*Course
	step, sections := simd.Frames, 1
	for i := range courses {
		if c := g.Courses[i*simd.QuadLanes+pack]; c != nil {
			courses[i], sounding[c.Key], sections = c, true, max(sections, c.Sections)
			c.follow(gesture)
			if c.Driven || c.touched {
				step = min(step, c.Step)
			}
		}
	}
	var ends simd.Ends
	for from := 0; from < simd.Frames; from += step {
		frames := min(step, simd.Frames-from)
		for i, c := range courses {
			if c == nil {
				ends.Read[i], ends.Write[i] = h.idle, h.idle
				continue
			}
			if c.Driven {
				h.hammers.Drive(c, from, frames)
			}
			if c.touched {
				c.collide(from, frames)
			}
			ends.Read[i], ends.Write[i] = c.Line.From(c.Delay-from), c.Line.From(-from)
		}
		simd.Strings(&g.packs[pack], sections, &ends, g.Block[from:from+frames])
	}
	for _, c := range courses {
		if c != nil {
			c.Line.Advance(simd.Frames)
		}
	}
}

// listen takes each key's level since the last time, and lets the quiet ones sleep.
func (g *Group) listen(masking *dsp.Masking, gesture *engine.Gesture) {
	for lane, c := range g.Courses {
		if c == nil {
			continue
		}
		c.Level = g.peak[lane] * g.Spread[lane].Max()
		masking.Hear(float64(c.Level * gesture.Faders.At(c.Key)))
		if !c.Fresh() && !c.Driven {
			c.shed = c.shed || float64(c.Level) < masking.Spare(gesture.Thrift)
			if float64(c.Level) < masking.Quiet() {
				c.sleep()
			}
		}
		c.unheard = max(c.unheard-1, 0)
	}
	g.peak = simd.Vec{}
}

// Clear silences every key.
func (h *Harp) Clear() {
	for key := range h.Courses {
		c := &h.Courses[key]
		if c.Group != nil {
			c.sleep()
		}
	}
	for i := range h.Groups { // a lane that is not in use still passes on a NaN
		clear(h.Groups[i].packs)
		clear(h.Groups[i].Tone)
		h.Groups[i].peak = simd.Vec{}
	}
	h.masking.Clear()
}
