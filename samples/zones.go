package samples

import (
	"fmt"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
)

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
	z.amounts[genFixedKey], z.amounts[genFixedVelocity], z.amounts[genModDelay], z.amounts[genVibratoDelay] = -1, -1, -12000, -12000
	for _, stage := range []int{0, 1, 2, 3, 5} {
		z.amounts[genModEnvelope+stage], z.amounts[genAmpEnvelope+stage] = -12000, -12000
	}
	z.modulators = defaultModulators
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
			a.Modulator > b.Modulator || int(b.Modulator) > len(t.modulators) || b.Modulator-a.Modulator > mostMods {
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
			z.modulators = append(slices.DeleteFunc(slices.Clone(z.modulators), m.is), m)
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
			f.addZone(outer, inner)
			if len(f.Regions) > mostRegions || pairs > 10*mostRegions {
				return fmt.Errorf("its preset has more than %d regions", mostRegions)
			}
			pairs++
			if f.frames > longestPresetHours*3600*usualRate {
				return fmt.Errorf("the samples of its preset claim to last more than %d hours", longestPresetHours)
			}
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
	r := newRegion()
	keys := both(genKeys)
	r.Velocities, r.Sample = both(genVelocities), f.sample(z.amounts[genSample])
	if r.Sample == nil || r.Velocities.Low > r.Velocities.High {
		return
	}
	h := f.headers[z.amounts[genSample]]
	frames := func(fine, coarse int) int64 { return int64(z.amounts[fine]) + coarseFrames*int64(z.amounts[coarse]) }
	r.Source, r.Loop = f.path, [...]string{"no_loop", "loop_continuous", "no_loop", "loop_sustain"}[z.amounts[genLoop]&3]
	r.Values[opcode.Offset].Base, r.End = float64(frames(genStart, genStartCoarse)), r.Sample.Frames+frames(genEnd, genEndCoarse)
	r.LoopStart = max(int64(h.LoopStart)-h.origin()+frames(genLoopStart, genLoopStartCoarse), 0)
	r.LoopEnd = max(int64(h.LoopEnd)-h.origin()+frames(genLoopEnd, genLoopEndCoarse), 0)
	r.Center = z.amounts[genRoot]
	if r.Center < 0 {
		r.Center = int(h.Root & 127)
	}
	r.Group, r.OffBy = z.amounts[genExclusive], z.amounts[genExclusive]
	g := f.generate(&outer, &z)
	g.voice(&r)
	r.Values[opcode.Tune].Base += float64(h.Cents)
	for note := max(keys.Low, piano.LowestNote); note <= min(keys.High, piano.HighestNote); note++ {
		key := note
		fixed := z.amounts[genFixedKey]
		if fixed >= 0 {
			key = float64(fixed)
		}
		r.Keys = opcode.Range{Low: note, High: note}
		r.Values[opcode.GroupTune].Base = (key - note) * r.Values[opcode.PitchTrack].Base
		g.envelopes(&r, key)
		if len(f.Regions) == cap(f.Regions) { // regions are large, and append would copy them far more often
			f.Regions = slices.Grow(f.Regions, 2*len(f.Regions))
		}
		f.Regions = append(f.Regions, r)
	}
}
