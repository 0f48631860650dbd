// Package sample plays a sampled piano through our dampers and resonance.
// Its Voice is safe in the callback; New, Regulate and Close are not.
package sample

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
	"github.com/aliquot-piano/aliquot/samples"
)

// zone is a region, with what playing it needs.
type zone struct {
	*samples.Region
	stream     *samples.Stream
	roundRobin int  // how far its round robin has come
	inside     bool // a controller is within one of its trigger ranges
	lfos       []*opcode.LFO
	lfoMods    []*opcode.Mod // the mods that have one
}

// key is one key's regions, and what its last strike leaves to its release.
type key struct {
	zones []*zone
	felt  felt

	down     bool
	strike   engine.Strike
	struckAt int64
}

type voice struct {
	rate, frameSeconds float64
	masking            dsp.Masking
	libraryPedal       bool // the library's own pedalling, in place of ours
	info               engine.VoiceInfo
	regulator          *regulator
	regulation         *regulation // the one in force

	library    *samples.Library
	store      *samples.Store
	sincs      sincs
	keys       [engine.Keys]key
	releaseDue [engine.Keys]bool // its release has not sounded
	triggered  []*zone           // by a controller
	controls   controls
	switches   switches
	random     *rand.Rand

	notes      []*note // those that sound come first
	active     int
	serial     int
	frame      int64
	faded      simd.Panning
	placing    placing
	rows, lows *[2]simd.Row
	force      *[engine.Regions]simd.Row
	drive      [engine.Regions]float32 // how hard each region's sound pushes the bridge
}

// New loads the library that the preset names.
func New(preset *configs.Preset, host engine.Host) (engine.Voice, error) {
	p := &preset.Samples
	if p.Path == "" {
		return nil, errors.New("the sample voice needs a library; give --samples an SFZ file, a SoundFont (SF2 or SF3) or a folder of notes")
	}
	library, err := samples.Load(p.Path, p.Preset)
	if err != nil {
		return nil, err
	}
	for _, problem := range library.Problems {
		host.Tell(problem)
	}
	v := &voice{
		rate: float64(host.Rate), frameSeconds: 1 / float64(host.Rate), masking: dsp.NewMasking(float64(host.Rate)),
		libraryPedal: p.Pedal == "library", library: library, random: rand.New(rand.NewPCG(1, 1)),
		info:      engine.VoiceInfo{Radiated: true, OwnLevel: true, Retunes: true, Fades: true, Gains: true, Places: true, ForceHz: faintForceHz},
		regulator: &regulator{tell: host.Tell, pitches: map[*samples.File]*analysis.Pitch{}},
		rows:      simd.New[[2]simd.Row](), lows: simd.New[[2]simd.Row](), force: simd.New[[engine.Regions]simd.Row](), sincs: newSincs(),
		placing: newPlacing(float64(host.Rate)),
	}
	starts, err := v.startingControls(p)
	if err != nil {
		return nil, err
	}
	v.controls = controls{library: library, values: *starts}
	for i := range v.keys {
		v.keys[i].felt = newFelt(i, v.rate)
	}
	v.store = samples.NewStore(p.MemoryMB<<20, host.Offline, host.Tell)
	if err := v.store.Start(v.place(), host.Show); err != nil {
		return nil, fmt.Errorf("%s: %w", p.Path, err)
	}
	v.findSwitches()
	v.regulation = v.newRegulation(preset, starts)
	v.regulator.latest.Store(v.regulation)
	v.notes = v.regulation.notes
	v.setDrive(preset, host)
	return v, nil
}

// place gives the regions to the keys, and returns the parts of their samples that must be preloaded.
func (v *voice) place() (heads []samples.Head) {
	regions := v.library.Regions
	// A library with nothing but pedal-down samples has to keep them.
	v.controls.hidePedal = !v.libraryPedal && slices.ContainsFunc(regions, func(r samples.Region) bool { return r.Struck() && r.Sample != nil && !r.NeedsPedal() })
	for i := range regions {
		z := &zone{Region: &regions[i]}
		if z.NeedsPedal() && v.controls.hidePedal {
			continue
		}
		if len(z.Triggers) > 0 {
			z.inside = v.controls.anyOpen(z.Triggers)
			v.triggered = append(v.triggered, z)
		}
		for k := range v.keys {
			if len(z.Triggers) == 0 && z.Keys.Holds(float64(k+engine.LowestNote)) {
				v.keys[k].zones = append(v.keys[k].zones, z)
			}
		}
		if z.Sample == nil {
			continue
		}
		v.info.OwnResonance = v.info.OwnResonance || v.libraryPedal && z.NeedsPedal()
		v.info.OwnPedalNoise = v.info.OwnPedalNoise || len(z.Triggers) > 0
		v.info.OwnDamperNoise = v.info.OwnDamperNoise || len(z.Triggers) == 0 && !z.Struck()
		v.watch(z)
		z.stream = v.store.Stream(z.Sample, z.Source)
		head := samples.Head{Stream: z.stream, From: int64(z.Values[opcode.Offset].Base), To: int64(z.Values[opcode.Offset].Base)}
		for _, m := range z.Values[opcode.Offset].Mods {
			head.From, head.To = head.From+int64(min(m.Depth, 0)), head.To+int64(max(m.Depth, 0))
		}
		head.From = max(head.From, 0)
		heads = append(heads, head)
	}
	return heads
}

// watch finds what moves a region's notes while they sound.
func (v *voice) watch(z *zone) {
	for target := range z.Values {
		value := &z.Values[target]
		v.controls.watch(value)
		for i := range value.Mods {
			m := &value.Mods[i]
			if m.LFO == nil {
				continue
			}
			z.lfoMods = append(z.lfoMods, m)
			if !slices.Contains(z.lfos, m.LFO) {
				z.lfos = append(z.lfos, m.LFO)
			}
		}
	}
	for _, f := range z.Fades {
		v.controls.moves[f.Control] = true
	}
}

func (v *voice) Info() engine.VoiceInfo { return v.info }

// Misses counts the times that the disk was late.
func (v *voice) Misses() uint64 { return v.store.Misses() }

func (v *voice) Close() error {
	v.store.Close()
	return nil
}

func (v *voice) Render(gesture *engine.Gesture, bus *engine.Bus) bool {
	v.takeRegulation()
	v.applyFaders(gesture.Faders)
	v.follow(gesture)
	v.frame += simd.Frames
	if v.active == 0 {
		v.placing.head.Clear()
		return false
	}
	v.placing.from, v.placing.to = v.placing.head.Fade(gesture.Listener.Placed)
	v.masking.Fade()
	v.store.Enter()
	defer v.store.Leave()
	var loaded [engine.Regions]bool
	for i := 0; i < v.active; i++ {
		n := v.notes[i]
		loaded[engine.Region(n.key)] = true
		if n.render(v, gesture, bus) {
			bus.Sounding[n.key] = bus.Sounding[n.key] || n.damped
			continue
		}
		v.active--
		v.notes[i], v.notes[v.active] = v.notes[v.active], n
		i--
	}
	v.placing.end(gesture.Listener, &loaded, bus)
	for region := range v.force {
		if !loaded[region] {
			continue
		}
		row, drive := &v.force[region], v.drive[region]
		for t := range row {
			bus.Force[t][region] = drive * row[t]
		}
		*row = simd.Row{}
	}
	return true
}

// applyFaders obeys Faders.Keep.
func (v *voice) applyFaders(faders *engine.Faders) {
	if faders == nil {
		return
	}
	if faders.Shared != 1 {
		v.placing.head.Scale(faders.Shared)
	}
	for _, n := range v.notes[:v.active] {
		keep := faders.Keep[n.key]
		if n.keyed && keep != 1 {
			n.fade, n.size = n.fade*float64(keep), n.size*float64(keep)
			n.aim()
		}
	}
	for key, keep := range &faders.Keep {
		v.releaseDue[key] = v.releaseDue[key] && keep > 0
	}
}

func (v *voice) Clear() {
	v.active = 0
	v.releaseDue = [engine.Keys]bool{}
	v.masking.Clear()
	v.placing.head.Clear()
}
