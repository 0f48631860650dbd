package samples

import (
	"math"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
)

// The generators of SoundFont 2.04, section 8.1.2. Each envelope has delay, attack, hold, decay,
// sustain and release, and then the key's effect on hold and on decay.
const (
	genStart, genEnd, genLoopStart, genLoopEnd                         = 0, 1, 2, 3
	genStartCoarse, genEndCoarse, genLoopStartCoarse, genLoopEndCoarse = 4, 12, 45, 50

	genModToPitch, genVibratoToPitch, genModToCutoff, genModToVolume = 5, 6, 10, 13
	genModDelay, genModHz, genVibratoDelay, genVibratoHz             = 21, 22, 23, 24

	genPitchDepth, genCutoff, genResonance, genFilterDepth = 7, 8, 9, 11
	genChorus, genReverb, genPan                           = 15, 16, 17
	genModEnvelope, genAmpEnvelope                         = 25, 33
	genInstrument, genKeys, genVelocities                  = 41, 43, 44
	genFixedKey, genFixedVelocity                          = 46, 47
	genAttenuation, genSemitones, genCents                 = 48, 51, 52
	genSample, genLoop, genScale, genExclusive, genRoot    = 53, 54, 56, 57, 58
	generators                                             = 61
)

const (
	// attenuationShare is what players take of a stated attenuation, after the first sound cards.
	attenuationShare = 0.4
	// envelopeDB is the whole range of the volume's envelope as FluidSynth plays it, where the specification has 100.
	envelopeDB = 96
	// decayShare converts a decay time, which is for that range in a SoundFont and for 78 dB in SFZ.
	decayShare = -UsualFall / (envelopeDB * dsp.NepersPerDB)
	// coarseFrames is the number of frames in each unit of a coarse offset.
	coarseFrames = 32768
	// zeroCentsHz is where a SoundFont's absolute cents start.
	zeroCentsHz = 8.176
	// usualVolumeDB is what the default modulators take at a CC7 of 100 and a CC11 of 127, where our fader leaves the level alone.
	usualVolumeDB = 4.425
	// leastSeconds is the default of each envelope time, and is treated as zero.
	leastSeconds = 1.0 / 1024
)

// generated is each generator of an instrument's zone within a preset's, in the SoundFont's units, with what moves it.
type generated [generators]opcode.Value

func (f *soundFont) generate(outer, inner *zone) *generated {
	var g generated
	for kind := range g {
		g[kind].Base = float64(inner.amounts[kind] + outer.amounts[kind])
	}
	g[genAttenuation].Base *= attenuationShare
	for _, m := range slices.Concat(inner.modulators, outer.modulators) {
		if mod, ok := f.modOf(m, inner); ok {
			g[m.Generator].Mods = append(g[m.Generator].Mods, mod)
		}
	}
	for kind, name := range map[int]string{genChorus: "chorusEffectsSend", genReverb: "reverbEffectsSend"} {
		if g[kind].Base > 0 || len(g[kind].Mods) > 0 {
			f.ignored[name] = dry
		}
	}
	for _, kind := range []int{genEnd, genEndCoarse, genLoopStart, genLoopStartCoarse, genLoopEnd, genLoopEndCoarse} {
		if len(g[kind].Mods) > 0 {
			f.ignored["modulators of a sample's end or loop"] = recut
		}
	}
	return &g
}

// times converts a value to another unit by a factor.
func times(v opcode.Value, factor float64) opcode.Value {
	v.Base, v.Mods = factor*v.Base, slices.Clone(v.Mods)
	for i := range v.Mods {
		v.Mods[i].Depth *= factor
	}
	return v
}

func plus(a, b opcode.Value) opcode.Value {
	return opcode.Value{Base: a.Base + b.Base, Mods: slices.Concat(a.Mods, b.Mods)}
}

// mostNepers keeps a logarithmic generator finite, far past its range.
const mostNepers = 30

// raised turns a logarithmic value into what it stands for, which is unit at 0.
func raised(v opcode.Value, scale opcode.Scale, unit float64) opcode.Value {
	v.Base, v.Mods = unit*math.Exp(dsp.Clamp(float64(scale)*v.Base, -mostNepers, mostNepers)), slices.Clone(v.Mods)
	for i := range v.Mods {
		v.Mods[i].Scale = scale
	}
	return v
}

// swing has an LFO move a value by a depth.
func swing(v *opcode.Value, lfo *opcode.LFO, depth opcode.Value) {
	mods := slices.Clone(depth.Mods)
	if depth.Base != 0 {
		mods = append(mods, opcode.Mod{Control: opcode.FullControl, Depth: depth.Base})
	}
	for i := range mods {
		mods[i].LFO = lfo
	}
	v.Mods = slices.Concat(v.Mods, mods)
}

// voice gives a region all that is the same on each key.
func (g *generated) voice(r *Region) {
	v := &r.Values
	filter := r.Values[opcode.Filter:]
	r.SoundFont = true
	r.Contours[1].DecayZero = true
	r.Contours[2].DecayZero = true
	v[opcode.Volume], v[opcode.Pan] = times(g[genAttenuation], -0.1), times(g[genPan], 0.2)
	v[opcode.GroupVolume].Base, v[opcode.VelocityTrack].Base = usualVolumeDB, 0
	v[opcode.Tune], v[opcode.Transpose], v[opcode.PitchTrack] = g[genCents], g[genSemitones], g[genScale]
	v[opcode.Offset].Mods = plus(g[genStart], times(g[genStartCoarse], coarseFrames)).Mods
	v[opcode.FilterDepth], v[opcode.PitchDepth] = g[genFilterDepth], g[genPitchDepth]
	filter[opcode.CutoffHz].Base, filter[opcode.CutoffCents], filter[opcode.Resonance] = zeroCentsHz, g[genCutoff], times(g[genResonance], 0.1)

	mod := &opcode.LFO{Slot: 0, Hz: raised(g[genModHz], opcode.Cents, zeroCentsHz), Delay: raised(g[genModDelay], opcode.Cents, 1)}
	vibrato := &opcode.LFO{Slot: 1, Hz: raised(g[genVibratoHz], opcode.Cents, zeroCentsHz), Delay: raised(g[genVibratoDelay], opcode.Cents, 1)}
	swing(&v[opcode.Tune], vibrato, g[genVibratoToPitch])
	swing(&v[opcode.Tune], mod, g[genModToPitch])
	swing(&filter[opcode.CutoffCents], mod, g[genModToCutoff])
	swing(&v[opcode.GroupVolume], mod, times(g[genModToVolume], 0.1))
}

// envelopes gives a region those of one key. The modulation envelope serves both filter and pitch.
func (g *generated) envelopes(r *Region, key float64) {
	for envelope, first := range map[opcode.Target]int{opcode.AmpEnvelope: genAmpEnvelope, opcode.FilterEnvelope: genModEnvelope} {
		from := g[first:]
		e := r.Values[envelope:]
		share := 1.0
		e[opcode.StageSustain] = plus(opcode.Value{Base: 100}, times(from[4], -0.1))
		if envelope == opcode.AmpEnvelope {
			e[opcode.StageSustain] = raised(times(from[4], envelopeDB/100.0), opcode.Centibels, 100)
			share = decayShare
		}
		e[opcode.StageDelay], e[opcode.StageAttack] = raised(from[0], opcode.Cents, 1), raised(from[1], opcode.Cents, 1)
		e[opcode.StageHold] = raised(plus(from[2], times(from[6], 60-key)), opcode.Cents, 1)
		e[opcode.StageDecay] = raised(plus(from[3], times(from[7], 60-key)), opcode.Cents, share)
		e[opcode.StageRelease] = raised(from[5], opcode.Cents, share)
		delay := &e[opcode.StageDelay]
		if len(delay.Mods) == 0 {
			delay.Base -= leastSeconds
		}
	}
	copy(r.Values[opcode.PitchEnvelope:], r.Values[opcode.FilterEnvelope:opcode.PitchEnvelope])
}
