// Package lv2 plays an LV2 instrument as a voice. The plug-in runs in this process, and can crash it.
// Its Voice is safe in the callback, as far as the plug-in is; New and the other methods are not.
package lv2

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"sync/atomic"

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
)

type voice struct {
	plugin   lilv.Plugin
	instance *lilv.Instance
	starts   []float64 // of the controls, before the preset's own
	info     engine.VoiceInfo

	gain     atomic.Uint32 // the bits of a float32
	player   player
	gap, end int // blocks
	muted    bool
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
	v := &voice{plugin: plugin, gap: int(gapSeconds * float64(host.Rate) / engine.BlockFrames)}
	if v.instance, err = lilv.Open(plugin, host.Rate, host.Offline); err != nil {
		return nil, err
	}
	if err := v.load(p); err != nil {
		v.instance.Close()
		return nil, fmt.Errorf("%s: %w", plugin.Name, err)
	}
	v.info = engine.VoiceInfo{Radiated: true, LatencyFrames: v.instance.Start()}
	for key := range v.info.Tunings {
		v.info.Tunings[key] = engine.Tuning{FirstHz: piano.Hz(float64(key + engine.LowestNote)), Inharmonicity: stringing.Plan(key).Inharmonicity}
	}
	return v, nil
}

func (v *voice) load(p *configs.Plugin) (err error) {
	if p.Preset != "" {
		err = v.instance.LoadPreset(p.Preset)
	}
	if p.State != "" && err == nil {
		err = v.instance.Restore(p.State)
	}
	for _, c := range v.instance.Controls {
		v.starts = append(v.starts, v.instance.Get(c))
	}
	return errors.Join(err, v.set(p))
}

func (v *voice) set(p *configs.Plugin) error {
	controls, symbols := v.instance.Controls, []string{}
	for _, c := range controls {
		symbols = append(symbols, c.Symbol)
	}
	values := slices.Clone(v.starts)
	for _, symbol := range slices.Sorted(maps.Keys(p.Controls)) {
		i, value := slices.Index(symbols, symbol), p.Controls[symbol]
		if i < 0 {
			return fmt.Errorf("it has no control %q; it has: %s", symbol, text.List(symbols))
		} else if value != values[i] && (value < controls[i].Min || value > controls[i].Max) {
			return fmt.Errorf("%s: %g is out of range; choose from %g to %g", symbol, value, controls[i].Min, controls[i].Max)
		}
		values[i] = value
	}
	for i, c := range controls {
		v.instance.Set(c, values[i])
	}
	v.gain.Store(math.Float32bits(float32(dsp.Gain(p.GainDB - headroomDB))))
	v.player.switches.Store(p.Pedal == "switch")
	return nil
}

// Adjust implements voices.Adjustable.
func (v *voice) Adjust(before, after *configs.Preset) bool {
	a, b := &before.Plugin, &after.Plugin
	return after.Voice == before.Voice && a.URI == b.URI && a.Preset == b.Preset && a.State == b.State && v.set(b) == nil
}

// Params implements voices.Adjustable.
func (v *voice) Params() []configs.Param {
	presets, _ := configs.Describe("plugin.preset")
	presets.Kind, presets.Choices = "choice", append([]string{""}, v.instance.Presets...)
	params := []configs.Param{presets}
	for i, c := range v.instance.Controls {
		params = append(params, configs.Param{
			Name: configs.ControlPrefix + c.Symbol, Group: v.plugin.Name, Kind: map[bool]string{false: "number", true: "integer"}[c.Whole],
			Min: c.Min, Max: c.Max, Default: strconv.FormatFloat(v.starts[i], 'g', -1, 64), Help: c.Name,
		})
	}
	return params
}

// Keep implements voices.Adjustable.
func (v *voice) Keep(preset *configs.Preset) {
	p, controls := &preset.Plugin, map[string]float64{}
	for i, c := range v.instance.Controls {
		controls[c.Symbol] = v.starts[i]
	}
	maps.Copy(controls, p.Controls)
	p.URI, p.State, p.Controls = v.plugin.URI, v.instance.State(), controls
}

func (v *voice) Info() engine.VoiceInfo { return v.info }

func (v *voice) Render(gesture *engine.Gesture, bus *engine.Bus) bool {
	gain := math.Float32frombits(v.gain.Load())
	if v.muted = v.muted && len(gesture.Strikes) == 0; v.muted {
		gain = 0
	}
	if power := v.instance.Run(v.player.follow(gesture), gain, bus); !(power < silence) && !v.muted {
		v.end = v.gap
	}
	if v.end == 0 {
		*bus, v.player.sounding = engine.Bus{}, v.player.down
		return false
	}
	v.end, bus.Sounding = v.end-1, v.player.sounding
	return true
}

// Clear mutes the plug-in until the next strike, since not all obey All Sound Off.
func (v *voice) Clear() { v.player.hushed, v.muted, v.end = true, true, 0 }

func (v *voice) Close() error {
	v.instance.Close()
	return nil
}
