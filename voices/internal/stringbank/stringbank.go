// Package stringbank runs the coupled strings of all 88 keys, side by side in vector lanes, with
// their dampers. A voice strikes them and shapes what they put out.
// Everything but New is safe in the callback.
package stringbank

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
	Groups    = (engine.Keys + simd.Lanes - 1) / simd.Lanes
	subgroups = simd.Lanes / simd.PackKeys

	// meterSeconds is longer than the period of the lowest string.
	meterSeconds = 0.05
	// After freshReadings, a key's level covers one whole reading since its strike.
	freshReadings = 2
)

// Hammers is what excites the strings.
type Hammers interface {
	// Drive acts on a key that is Driven, for some frames of the block. It clears Driven
	// when it has finished.
	Drive(ks *KeyStrings, from, frames int)
	// Retune follows a key whose pitch has moved.
	Retune(ks *KeyStrings)
}

// Group is up to 16 sounding keys, one in each lane.
type Group struct {
	// Block is what they put out, after Tone.
	Block *simd.Block
	// Tone filters each lane, and Spread sends it to the lanes of the string bank's output.
	Tone   []simd.Section
	Spread []simd.Vec
	// Keys is nil in a lane that is free.
	Keys [simd.Lanes]*KeyStrings

	loops  []simd.Pack
	used   uint16 // a bit for each place; place p is key p%4 of subgroup p/4
	peak   simd.Vec
	easing bool // a restrike has left a step in some lane
}

// Awake reports whether any key of the group sounds.
func (g *Group) Awake() bool { return g.used != 0 }

// laneOf is the lane of a place, and the place of a lane: a key can only put out within its quad.
func laneOf(place int) int { return place%simd.PackKeys*simd.QuadLanes + place/simd.PackKeys }

// Bank is the strings of a piano.
type Bank struct {
	Keys   [engine.Keys]KeyStrings
	Groups [Groups]Group
	// Out is the sum of all keys, by their spreads.
	Out *simd.Block

	hammers           Hammers
	rate              float64
	unmapped          [engine.Keys]bool
	faded             *simd.Block
	idle              []simd.Quad // the line of a place that has no key
	meterBlocks, wait int
	frame             int64
	masking           dsp.Masking
}

// New strings a piano, with at most stiffSections allpasses in a loop and with toneSections
// filters after each key.
func New(piano *stringing.Piano, rate float64, stiffSections, toneSections int, hammers Hammers) *Bank {
	b := &Bank{Out: simd.New[simd.Block](), hammers: hammers, idle: simd.Make[simd.Quad](simd.Frames)}
	b.rate = rate
	b.unmapped = piano.Tuning.Unmapped()
	b.faded = simd.New[simd.Block]()
	b.meterBlocks = int(meterSeconds*rate/simd.Frames) + 1
	b.masking = dsp.NewMasking(rate)
	var done sync.WaitGroup
	for half := range 2 {
		done.Go(func() {
			for key := half; key < engine.Keys; key += 2 {
				b.Keys[key].build(piano, key, rate, stiffSections)
			}
		})
	}
	for i := range b.Groups {
		b.Groups[i] = Group{
			Block: simd.New[simd.Block](), Tone: simd.Make[simd.Section](toneSections),
			Spread: simd.Make[simd.Vec](simd.Lanes), loops: simd.Make[simd.Pack](subgroups),
		}
	}
	done.Wait()
	return b
}

// Info describes a voice that plays the string bank.
func (b *Bank) Info() engine.VoiceInfo {
	info := engine.VoiceInfo{Unmapped: b.unmapped, Retunes: true, Fades: true, Gains: true}
	for key := range info.Tunings {
		info.Tunings[key] = b.Keys[key].baseTuning
	}
	return info
}

// ApplyFaders obeys Faders.Keep. A voice calls it before its strikes.
func (b *Bank) ApplyFaders(faders *engine.Faders) {
	if faders == nil {
		return
	}
	for key, keep := range &faders.Keep {
		ks := &b.Keys[key]
		if ks.Group != nil && keep == 0 {
			ks.sleep()
		} else if ks.Group != nil && keep != 1 {
			ks.Scale(keep)
		}
	}
}

// Strike marks a key as Driven, and reports whether that woke it. The voice then loads its
// lane of Tone and Spread. Strings that must change their pitch start again from rest.
func (b *Bank) Strike(strike engine.Strike) (ks *KeyStrings, woken bool) {
	ks = &b.Keys[strike.Key]
	if strike.Cents != ks.Cents {
		if ks.Group != nil {
			ks.sleep()
		}
		ks.tune(strike.Cents, b.rate)
		b.hammers.Retune(ks)
	}
	ks.prepareStrike(stringing.Speed(strike.Velocity), dsp.Gain(strike.GainDB), b.frame, b.rate)
	ks.Driven = true
	ks.readingsDue = freshReadings
	ks.fadingOut = false
	for i := 0; ks.Group == nil; i++ {
		g := &b.Groups[i]
		place := bits.TrailingZeros16(^g.used)
		if place < simd.Lanes {
			g.used |= 1 << place
			ks.Group, ks.Lane = g, laneOf(place)
			woken = true
			g.Keys[ks.Lane] = ks
			ks.load()
		}
	}
	return ks, woken
}

// Render fills Out and marks the sounding keys. It returns false if there are none.
func (b *Bank) Render(gesture *engine.Gesture, sounding *[engine.Keys]bool) (sound bool) {
	b.wait = (b.wait + 1) % b.meterBlocks
	b.frame += simd.Frames
	b.masking.Fade()
	for i := range b.Groups {
		g := &b.Groups[i]
		if !g.Awake() {
			continue
		}
		if !sound {
			*b.Out = simd.Block{}
			sound = true
		}
		*g.Block = simd.Block{}
		for subgroup := range subgroups {
			if g.used>>(subgroup*simd.PackKeys)&(1<<simd.PackKeys-1) != 0 {
				b.renderSubgroup(g, subgroup, gesture, sounding)
			}
		}
		simd.Cascade(g.Block, g.Tone)
		if g.easing {
			g.ease()
		}
		b.Mix(g, g.Block, gesture.Faders)
		simd.Peak(&g.peak, g.Block[:])
		if b.wait == i {
			g.measureLevels(&b.masking, gesture)
		}
	}
	if !sound {
		b.wait = 0
	}
	return sound
}

// Mix adds a block of a group's lanes to Out, through their keys' faders.
func (b *Bank) Mix(g *Group, block *simd.Block, faders *engine.Faders) {
	if faders != nil {
		var gain, step simd.Vec
		for lane, ks := range g.Keys {
			if ks != nil {
				gain[lane], step[lane] = faders.From[ks.Key], (faders.To[ks.Key]-faders.From[ks.Key])/simd.Frames
			}
		}
		for t := range block {
			for lane, x := range &block[t] {
				b.faded[t][lane] = x * (gain[lane] + step[lane]*float32(t+1))
			}
		}
		block = b.faded
	}
	dsp.MixLanes(b.Out, block, g.Spread)
}

// renderSubgroup advances four keys, in steps so short that no hammer or damper needs a wave that
// has not yet left the bridge.
func (b *Bank) renderSubgroup(g *Group, subgroup int, gesture *engine.Gesture, sounding *[engine.Keys]bool) {
	var keys [simd.PackKeys]*KeyStrings
	step, sections := simd.Frames, 1
	for i := range keys {
		ks := g.Keys[i*simd.QuadLanes+subgroup]
		if ks != nil {
			keys[i] = ks
			sounding[ks.Key] = true
			sections = max(sections, ks.Sections)
			ks.followDamper(gesture)
			if ks.Driven || ks.touched {
				step = min(step, ks.Step)
			}
		}
	}
	var ends simd.Ends
	for from := 0; from < simd.Frames; from += step {
		frames := min(step, simd.Frames-from)
		for i, ks := range keys {
			if ks == nil {
				ends.Read[i], ends.Write[i] = b.idle, b.idle
				continue
			}
			if ks.Driven {
				b.hammers.Drive(ks, from, frames)
			}
			if ks.touched {
				ks.collide(from, frames)
			}
			ends.Read[i], ends.Write[i] = ks.Line.From(ks.Delay-from), ks.Line.From(-from)
		}
		simd.Strings(&g.loops[subgroup], sections, &ends, g.Block[from:from+frames])
	}
	for _, ks := range keys {
		if ks != nil {
			ks.Line.Advance(simd.Frames)
		}
	}
}

// measureLevels takes each key's level since the last time, and lets the quiet ones sleep.
func (g *Group) measureLevels(masking *dsp.Masking, gesture *engine.Gesture) {
	for lane, ks := range g.Keys {
		if ks == nil {
			continue
		}
		ks.Level = g.peak[lane] * g.Spread[lane].Max()
		masking.Hear(float64(ks.Level * gesture.Faders.At(ks.Key)))
		if !ks.Fresh() && !ks.Driven {
			ks.fadingOut = ks.fadingOut || float64(ks.Level) < masking.Spare(gesture.LoadShedding())
			if float64(ks.Level) < masking.Quiet() {
				ks.sleep()
			}
		}
		ks.readingsDue = max(ks.readingsDue-1, 0)
	}
	g.peak = simd.Vec{}
}

// Clear silences every key.
func (b *Bank) Clear() {
	for key := range b.Keys {
		ks := &b.Keys[key]
		if ks.Group != nil {
			ks.sleep()
		}
	}
	for i := range b.Groups { // a lane that is not in use still passes on a NaN
		clear(b.Groups[i].loops)
		clear(b.Groups[i].Tone)
		b.Groups[i].peak = simd.Vec{}
	}
	b.masking.Clear()
}
