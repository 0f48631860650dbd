package samples

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
)

// namedLFO is one of a region's LFOs, by the start of its opcodes.
type namedLFO struct {
	name string
	*opcode.LFO
}

// lfoOpcode splits a name such as amplfo_depth or lfo01_pitch.
var lfoOpcode = regexp.MustCompile(`^(?:(amp|pitch|fil)lfo|lfo0*(\d+))_(\w+)$`)

// lfoTargets are what an LFO can move. Each of the first version's three moves one thing, by its depth.
var lfoTargets = func() map[string]opcode.Target {
	second := opcode.Filter + opcode.FilterParts
	targets := map[string]opcode.Target{
		"ampdepth": opcode.Volume, "pitchdepth": opcode.Tune, "fildepth": opcode.Filter + opcode.CutoffCents,
		"volume": opcode.Volume, "amplitude": opcode.Tremolo, "pitch": opcode.Tune, "pan": opcode.Pan, "width": opcode.Width,
		"cutoff": opcode.Filter + opcode.CutoffCents, "resonance": opcode.Filter + opcode.Resonance,
		"cutoff2": second + opcode.CutoffCents, "resonance2": second + opcode.Resonance,
	}
	for i := range 3 * opcode.Equalizers {
		targets[fmt.Sprint("eq", 1+i/3, []string{"freq", "bw", "gain"}[i%3])] = opcode.Equalizer + opcode.Target(i)
	}
	return targets
}()

// setLFO takes an opcode of an LFO, or one by which a controller moves that.
func (r *Region) setLFO(name, stem string, control int, x float64) bool {
	moved, curve, byControl := cutControl(stem)
	if byControl {
		name = moved
	} else {
		control = opcode.FullControl
	}
	match := lfoOpcode.FindStringSubmatch(name)
	if match == nil {
		return false
	}
	lfo := r.ownLFO(match[1], match[2])
	part := match[3]
	if lfo == nil {
		return false
	}
	own := map[string]*opcode.Value{"freq": &lfo.Hz, "delay": &lfo.Delay, "fade": &lfo.Fade, "phase": &lfo.Phase}[part]
	switch target, swings := lfoTargets[match[1]+part]; {
	case swings && len(r.Values[target].Mods) < mostMods:
		setDepthOrCurve(modOf(&r.Values[target], opcode.Mod{Control: control, LFO: lfo}), curve, x)
	case own != nil && !byControl:
		own.Base = x
	case own != nil && len(own.Mods) < mostMods:
		setDepthOrCurve(modOf(own, opcode.Mod{Control: control}), curve, x)
	case (part == "wave" || part == "wave1") && !byControl && (x >= opcode.Triangle && x <= opcode.FallingSaw || x == opcode.RandomSteps):
		lfo.Wave = int(x)
	default:
		return false
	}
	return true
}

// ownLFO finds an LFO, or adds it, in a copy: regions share them with their groups. It is nil if there is no room.
func (r *Region) ownLFO(kind, number string) *opcode.LFO {
	slot := slices.IndexFunc(r.lfos, func(l namedLFO) bool { return l.name == kind+number })
	if slot < 0 && len(r.lfos) == opcode.LFOs {
		return nil
	} else if slot < 0 {
		lfo := &opcode.LFO{Slot: len(r.lfos)}
		if kind != "" {
			lfo.Wave = opcode.Sine
		}
		r.lfos = append(slices.Clip(r.lfos), namedLFO{kind + number, lfo})
		return lfo
	}
	shared := r.lfos[slot].LFO
	own := *shared
	r.lfos = slices.Clone(r.lfos)
	r.lfos[slot].LFO = &own
	for target := range r.Values {
		v := &r.Values[target]
		if !slices.ContainsFunc(v.Mods, func(m opcode.Mod) bool { return m.LFO == shared }) {
			continue
		}
		v.Mods = slices.Clone(v.Mods)
		for i := range v.Mods {
			if v.Mods[i].LFO == shared {
				v.Mods[i].LFO = &own
			}
		}
	}
	return &own
}
