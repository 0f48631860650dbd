package samples

import (
	"fmt"
	"math"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
)

// The generators of SoundFont 2.04, section 8.1.2. Each envelope has delay, attack, hold, decay,
// sustain and release, and then the key's effect on hold and on decay.
const (
	genStart, genEnd, genLoopStart, genLoopEnd                         = 0, 1, 2, 3
	genStartCoarse, genEndCoarse, genLoopStartCoarse, genLoopEndCoarse = 4, 12, 45, 50

	genCutoff, genResonance, genFilterDepth, genPan = 8, 9, 11, 17
	genFilterEnvelope, genAmpEnvelope               = 25, 33
	genInstrument, genKeys, genVelocities           = 41, 43, 44
	genAttenuation, genSemitones, genCents          = 48, 51, 52
	genSample, genLoop, genScale, genRoot           = 53, 54, 56, 58
	generators                                      = 61

	// attenuationShare is what players take of a stated attenuation, after the first sound cards.
	attenuationShare = 0.4
	// decayShare converts a decay time, which is for 96 dB in a SoundFont and for 78 dB in SFZ.
	decayShare = 78.0 / 96
)

var unplayed = map[int]string{5: "modLfoToPitch", 6: "vibLfoToPitch", 7: "modEnvToPitch", 10: "modLfoToFilterFc", 13: "modLfoToVolume", 57: "exclusiveClass"}

// zone is a zone of a preset or of an instrument, over its global zone.
type zone struct {
	amounts    [generators]int
	modulators []sfModulator
}

func presetDefaults() (z zone) {
	z.amounts[genKeys], z.amounts[genVelocities], z.amounts[genInstrument], z.amounts[genSample] = 127<<8, 127<<8, -1, -1
	return z
}

func instrumentDefaults() zone {
	z := presetDefaults()
	z.amounts[genCutoff], z.amounts[genScale], z.amounts[genRoot] = 13500, 100, -1
	for _, stage := range []int{0, 1, 2, 3, 5} {
		z.amounts[genFilterEnvelope+stage], z.amounts[genAmpEnvelope+stage] = -12000, -12000
	}
	z.modulators = []sfModulator{{Source: 0x0502, Generator: genAttenuation, Amount: 960}} // velocity, concave and falling
	return z
}

// read gives the zones between two bags that end in the generator last.
func (t *sfZones) read(from, to uint16, global zone, last int) (zones []zone, err error) {
	if from > to || int(to) >= len(t.bags) {
		return nil, errSoundFont
	}
	for bag := from; bag < to; bag++ {
		a, b, z := t.bags[bag], t.bags[bag+1], global
		if a.Generator > b.Generator || int(b.Generator) > len(t.generators) ||
			a.Modulator > b.Modulator || int(b.Modulator) > len(t.modulators) || b.Modulator-a.Modulator > 64 {
			return nil, errSoundFont
		}
		for _, g := range t.generators[a.Generator:b.Generator] {
			if int(g.Kind) == last {
				z.amounts[last] = int(uint16(g.Amount))
			} else if g.Kind < generators {
				z.amounts[g.Kind] = int(g.Amount)
			}
		}
		for _, m := range t.modulators[a.Modulator:b.Modulator] {
			z.modulators = append(slices.DeleteFunc(slices.Clone(z.modulators), func(old sfModulator) bool {
				return old.Source == m.Source && old.Generator == m.Generator && old.Scale == m.Scale
			}), m)
		}
		if z.amounts[last] >= 0 {
			zones = append(zones, z)
		} else if bag == from {
			global = z
		}
	}
	return zones, nil
}

func (f *soundFont) addPreset(index int) error {
	outers, err := f.presetZones.read(f.presets[index].Bag, f.presets[index+1].Bag, presetDefaults(), genInstrument)
	pairs := 0
	for _, outer := range outers {
		instrument := outer.amounts[genInstrument]
		if instrument+1 >= len(f.instruments) {
			return errSoundFont
		}
		inners, err := f.instrumentZones.read(f.instruments[instrument].Bag, f.instruments[instrument+1].Bag, instrumentDefaults(), genSample)
		if err != nil {
			return err
		}
		for _, inner := range inners {
			if f.addZone(outer, inner); len(f.Regions) > mostRegions || pairs > 10*mostRegions {
				return fmt.Errorf("its preset has more than %d regions", mostRegions)
			}
			pairs++
		}
	}
	return err
}

// addZone adds a region for each key of an instrument's zone within a preset's.
func (f *soundFont) addZone(outer, z zone) {
	both := func(kind int) opcode.Range {
		a, b := uint16(outer.amounts[kind]), uint16(z.amounts[kind])
		return opcode.Range{Low: float64(max(a&255, b&255)), High: float64(min(a>>8, b>>8))}
	}
	r, keys := newRegion(), both(genKeys)
	if r.Velocities, r.Sample = both(genVelocities), f.sample(z.amounts[genSample]); r.Sample == nil || r.Velocities.Low > r.Velocities.High {
		return
	}
	h := f.headers[z.amounts[genSample]]
	frames := func(fine, coarse int) int64 { return int64(z.amounts[fine]) + 32768*int64(z.amounts[coarse]) }
	r.Source, r.Loop = f.path, [...]string{"no_loop", "loop_continuous", "no_loop", "loop_sustain"}[z.amounts[genLoop]&3]
	r.Values[opcode.Offset].Base, r.End = float64(frames(genStart, genStartCoarse)), r.Sample.Frames+frames(genEnd, genEndCoarse)
	r.LoopStart = max(int64(h.LoopStart)-int64(h.Start)+frames(genLoopStart, genLoopStartCoarse), 0)
	r.LoopEnd = max(int64(h.LoopEnd)-int64(h.Start)+frames(genLoopEnd, genLoopEndCoarse), 0)
	if r.Center = z.amounts[genRoot]; r.Center < 0 {
		r.Center = int(h.Root & 127)
	}
	sum := func(kind int) float64 { return float64(z.amounts[kind] + outer.amounts[kind]) }
	v := &r.Values
	v[opcode.Volume].Base, v[opcode.VelocityTrack].Base, v[opcode.Pan].Base = -attenuationShare*sum(genAttenuation)/10, 0, sum(genPan)/5
	v[opcode.Tune].Base, v[opcode.Transpose].Base, v[opcode.PitchTrack].Base = sum(genCents)+float64(h.Cents), sum(genSemitones), sum(genScale)
	v[opcode.Filter+opcode.CutoffHz].Base = 8.176 * math.Exp2(sum(genCutoff)/1200)
	v[opcode.Filter+opcode.Resonance].Base, v[opcode.FilterDepth].Base = max(sum(genResonance)/10, 0), sum(genFilterDepth)
	v[opcode.Volume].Base -= v[opcode.Filter+opcode.Resonance].Base / 2
	for kind, name := range unplayed {
		if sum(kind) != 0 {
			f.ignored[name] = true
		}
	}
	for _, m := range slices.Concat(z.modulators, outer.modulators) {
		f.addModulator(&r, m)
	}
	for note := max(keys.Low, piano.LowestNote); note <= min(keys.High, piano.HighestNote); note++ {
		r.Keys = opcode.Range{Low: note, High: note}
		for envelope, first := range map[opcode.Target]int{opcode.AmpEnvelope: genAmpEnvelope, opcode.FilterEnvelope: genFilterEnvelope} {
			seconds := func(stage int, byKey float64) float64 {
				return math.Exp2(min(sum(first+stage)+byKey*(60-note), 8000) / 1200)
			}
			e := v[envelope:]
			e[opcode.StageDelay].Base, e[opcode.StageAttack].Base, e[opcode.StageRelease].Base = seconds(0, 0)-math.Exp2(-10), seconds(1, 0), seconds(5, 0)
			e[opcode.StageHold].Base, e[opcode.StageDecay].Base, e[opcode.StageSustain].Base = seconds(2, sum(first+6)), seconds(3, sum(first+7)), 100-sum(first+4)/10
		}
		amp := v[opcode.AmpEnvelope:]
		amp[opcode.StageSustain].Base = 100 * math.Pow(10, -sum(genAmpEnvelope+4)/200)
		amp[opcode.StageDecay].Base *= decayShare
		amp[opcode.StageRelease].Base *= decayShare
		v[opcode.FilterEnvelope+opcode.StageDecay].Base *= 1 - v[opcode.FilterEnvelope+opcode.StageSustain].Base/100 // its time is for the whole way down
		f.Regions = append(f.Regions, r)
	}
}

// addModulator takes one that has a single source: velocity, key or a controller (section 8.2).
func (f *soundFont) addModulator(r *Region, m sfModulator) {
	to, known := map[uint16]struct {
		target opcode.Target
		scale  float64
	}{
		genAttenuation: {opcode.Volume, -0.1}, genCutoff: {opcode.Filter + opcode.CutoffCents, 1}, genFilterDepth: {opcode.FilterDepth, 1},
		genPan: {opcode.Pan, 0.2}, genCents: {opcode.Tune, 1},
	}[m.Generator]
	control := map[uint16]int{2: opcode.VelocityControl, 3: opcode.NoteControl}[m.Source&255]
	if m.Source&128 != 0 {
		control = int(m.Source & 127)
	}
	if !known || control == 0 || m.Scale != 0 || m.Amount == 0 {
		return
	}
	curve := 256 + int(m.Source>>8)
	if f.Curves[curve] == nil {
		concave := func(x float64) float64 { return min(-40.0/96*math.Log10(max(1-x, 1e-9)), 1) }
		f.Curves[curve] = newCurve(func(x float64) float64 {
			if m.Source&0x100 != 0 {
				x = 1 - x
			}
			if x = [...]float64{x, concave(x), 1 - concave(1-x), math.Round(x)}[m.Source>>10&3]; m.Source&0x200 != 0 {
				return 2*x - 1
			}
			return x
		})
	}
	r.Values[to.target].Mods = append(r.Values[to.target].Mods, opcode.Mod{Control: control, Curve: curve, Depth: to.scale * float64(m.Amount)})
}
