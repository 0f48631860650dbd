// Package lv2 plays an LV2 instrument as a voice. The plug-in runs in a child process, which is this program started again.
// Its Voice is safe in the callback, where it waits for the child until Host.TimeLeft; New and the other methods are not.
package lv2

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/native/lilv"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// headroomDB makes a usual plug-in about as loud as our own voices, which the resonance is balanced for.
	headroomDB = 14
	// silence is the power of a block that holds nothing.
	silence = 2 * engine.BlockFrames * 1e-12
	// gapSeconds of silence may lie within a plug-in's sound.
	gapSeconds = 0.25
	// defaultTimeout is how long a block is waited for where the host sets no deadline.
	defaultTimeout = 100 * time.Millisecond
	// glideSeconds is how long a change of level takes, so that it does not click.
	glideSeconds = 0.01
	// bridgeRegion takes all the plug-in's force, since nothing tells its keys apart.
	bridgeRegion = engine.Regions/2 - 1
)

type voice struct {
	plugin   lilv.Plugin
	instance *lilv.Instance
	info     engine.VoiceInfo
	timeLeft func() time.Duration

	gain  atomic.Uint32 // the bits of a float32
	level glide
	midi  midiWriter
	// gap is gapSeconds in blocks, and end counts them down once the plug-in is silent.
	gap, end int
	muted    bool
	last     [2]float32 // the last frame that the plug-in gave
	missed   bool       // The plug-in gave no sound for the last block.
}

// New starts the plug-in that the preset names.
func New(preset *configs.Preset, host engine.Host) (engine.Voice, error) {
	p := &preset.Plugin
	if p.URI == "" {
		return nil, errors.New("the lv2 voice needs an instrument; give --plugin one that 'aliquot plugins' lists")
	}
	plugin, err := lilv.Find(p.URI)
	if err != nil {
		return nil, err
	}
	v := &voice{plugin: plugin, gap: int(gapSeconds * float64(host.Rate) / engine.BlockFrames), timeLeft: host.TimeLeft}
	if v.timeLeft == nil {
		v.timeLeft = func() time.Duration { return defaultTimeout }
	}
	options := lilv.Options{Plugin: plugin, Preset: p.Preset, State: p.State, Host: lilv.Host{Rate: host.Rate, Offline: host.Offline}}
	v.instance, err = lilv.Open(options, host.Tell)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", plugin.Name, err)
	}
	if err = v.set(p); err == nil {
		err = v.instance.Start()
	}
	if err != nil {
		v.instance.Close()
		return nil, fmt.Errorf("%s: %w", plugin.Name, err)
	}
	gain := math.Float32frombits(v.gain.Load())
	v.level = glide{now: gain, target: gain, frames: int(glideSeconds * float64(host.Rate))}
	v.info = engine.VoiceInfo{Radiated: true, OwnLevel: true, LatencyFrames: int(v.instance.Latency.Load()), LatencyNow: &v.instance.Latency}
	for key := range v.info.Tunings {
		v.info.Tunings[key] = engine.Tuning{FirstHz: piano.Hz(float64(key + engine.LowestNote)), Inharmonicity: stringing.Plan(key).Inharmonicity}
	}
	return v, nil
}

func (v *voice) set(p *configs.Plugin) error {
	controls, symbols, values := v.instance.Controls, []string{}, []float64{}
	for _, c := range controls {
		symbols = append(symbols, c.Symbol)
		values = append(values, c.Start)
	}
	for _, symbol := range slices.Sorted(maps.Keys(p.Controls)) {
		i, value := slices.Index(symbols, symbol), p.Controls[symbol]
		if i < 0 {
			return fmt.Errorf("it has no control %q; it has: %s", symbol, text.List(symbols))
		} else if value != values[i] && (value < controls[i].Min || value > controls[i].Max) {
			return fmt.Errorf("%s: %g is out of range; choose from %g to %g", symbol, value, controls[i].Min, controls[i].Max)
		}
		values[i] = value
	}
	for i, value := range values {
		v.instance.Set(i, value)
	}
	v.gain.Store(math.Float32bits(float32(dsp.Gain(p.GainDB - headroomDB))))
	v.midi.pedalIsSwitch.Store(p.Pedal == "switch")
	return nil
}

// Regulate implements voices.Regulated. It sets the plug-in's controls, its level and how the pedal reaches it.
func (v *voice) Regulate(preset *configs.Preset) (engine.VoiceInfo, error) {
	if err := v.set(&preset.Plugin); err != nil {
		return v.info, fmt.Errorf("%s: %w", v.plugin.Name, err)
	}
	return v.info, nil
}

// Adjust is Regulate for programs that know the voice as a voices.Adjustable.
func (v *voice) Adjust(before, after *configs.Preset) bool {
	a, b := &before.Plugin, &after.Plugin
	return after.Voice == before.Voice && a.URI == b.URI && a.Preset == b.Preset && a.State == b.State && v.set(b) == nil
}

// Params describes the plug-in's presets and controls.
func (v *voice) Params() []configs.Param {
	presets, _ := configs.Describe("plugin.preset")
	presets.Kind, presets.Choices = "choice", append([]string{""}, v.instance.Presets...)
	params := []configs.Param{presets}
	for _, c := range v.instance.Controls {
		if c.Ours {
			continue
		}
		params = append(params, configs.Param{
			Name: configs.ControlPrefix + c.Symbol, Group: v.plugin.Name, Kind: map[bool]string{false: "number", true: "integer"}[c.Whole],
			Min: c.Min, Max: c.Max, Default: strconv.FormatFloat(c.Start, 'g', -1, 64), Help: c.Name,
		})
	}
	return params
}

// Keep writes the plug-in's controls and state into a preset.
func (v *voice) Keep(preset *configs.Preset) {
	p, controls := &preset.Plugin, map[string]float64{}
	for _, c := range v.instance.Controls {
		controls[c.Symbol] = c.Start
	}
	maps.Copy(controls, p.Controls)
	p.URI = v.plugin.URI
	p.State = v.instance.State()
	p.Controls = controls
}

func (v *voice) Info() engine.VoiceInfo { return v.info }

func (v *voice) Render(gesture *engine.Gesture, bus *engine.Bus) bool {
	v.level.aim(math.Float32frombits(v.gain.Load()))
	v.muted = v.muted && len(gesture.Strikes) == 0
	v.fetch(gesture, bus)
	if !(radiate(bus, &v.level) < silence) && !v.muted {
		v.end = v.gap
	}
	if v.end == 0 {
		*bus = engine.Bus{}
		v.midi.sounding = v.midi.down
		return false
	}
	v.end--
	bus.Sounding = v.midi.sounding
	return true
}

// fetch leaves the plug-in's block in the bus. Where one is missed, the sound fades out and in again.
func (v *voice) fetch(gesture *engine.Gesture, bus *engine.Bus) {
	sides := [2]*[engine.BlockFrames]float32{&bus.Left, &bus.Right}
	outcome := v.instance.Run(v.midi.follow(gesture), v.timeLeft(), sides)
	if outcome == lilv.Lost {
		v.midi.resendDue = true
	}
	missed := outcome != lilv.Played
	for side, out := range sides {
		for t := 0; t < len(out) && (missed || v.missed); t++ {
			rise := float32(t+1) / engine.BlockFrames
			if missed {
				out[t] = v.last[side] * (1 - rise)
			} else {
				out[t] *= rise
			}
		}
		v.last[side] = out[len(out)-1]
	}
	v.missed = missed
}

// radiate sets the level of the bus, drives the bridge with it, and returns its power before the gain.
func radiate(bus *engine.Bus, level *glide) (power float32) {
	for t := range bus.Force {
		gain := level.next()
		left, right := bus.Left[t], bus.Right[t]
		power += left*left + right*right
		bus.Left[t] = gain * left
		bus.Right[t] = gain * right
		bus.Force[t][bridgeRegion] = gain * (left + right) * (1 / math.Sqrt2)
	}
	return power
}

// MissedBlocks counts those that the plug-in did not give in time.
func (v *voice) MissedBlocks() uint64 { return v.instance.Missed.Load() }

// Clear mutes the plug-in until the next strike, since not all obey All Sound Off.
func (v *voice) Clear() {
	v.midi.silenceDue = true
	v.muted = true
	v.end = 0
	v.last = [2]float32{}
}

func (v *voice) Close() error {
	v.instance.Close()
	return nil
}
