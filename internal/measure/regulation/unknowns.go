package regulation

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/internal/dsp"
)

// unknown is one way in which the fit may move a parameter. Its unit is how far pianos are expected to differ in it.
type unknown struct {
	// topic is what it is part of, in a pianist's words.
	topic     string
	parameter string
	// A unit adds spread to the parameter, or with ratio multiplies it by that.
	spread float64
	ratio  bool
	// shape is how much of that each item of a list gets. With none, all get the same.
	shape []float64
}

// The topics, in the order in which they are reported.
const (
	dynamicsTopic = "how level and brightness follow velocity"
	sustainTopic  = "how long the strings ring"
	knockTopic    = "the knock of the hammers"
	damperTopic   = "the dampers' timing and strength"
	pedalTopic    = "where the sustain pedal lifts the dampers"
	softTopic     = "the una corda"
)

var topics = []string{dynamicsTopic, sustainTopic, knockTopic, damperTopic, pedalTopic, softTopic}

// overVelocity is a shape over the points of the law of dynamics. Its argument is 0 at mezzo-forte, and -1 and 1 at about pianissimo and fortissimo.
func overVelocity(shape func(x float64) float64) []float64 {
	const mezzoForte, toFortissimo, furthest = 73, 40, 1.35
	points := make([]float64, action.DynamicsPoints)
	for i := range points {
		points[i] = shape(dsp.Clamp((action.DynamicsVelocity(i)-mezzoForte)/toFortissimo, -furthest, furthest))
	}
	return points
}

var (
	slope = overVelocity(func(x float64) float64 { return x })
	bow   = overVelocity(func(x float64) float64 { return x * x })
	twist = overVelocity(func(x float64) float64 { return x * (x*x - 0.5) })

	registerTilt = []float64{-1.5, -0.5, 0.5, 1.5}
	registerBow  = []float64{1, -1, -1, 1}
)

var unknowns = []unknown{
	{topic: dynamicsTopic, parameter: "dynamics.level_db", spread: 3, shape: slope},
	{topic: dynamicsTopic, parameter: "dynamics.level_db", spread: 2, shape: bow},
	{topic: dynamicsTopic, parameter: "dynamics.level_db", spread: 1.5, shape: twist},
	{topic: dynamicsTopic, parameter: "dynamics.brightness", spread: 10, shape: slope},
	{topic: dynamicsTopic, parameter: "dynamics.brightness", spread: 5, shape: bow},
	{topic: dynamicsTopic, parameter: "voicing.hardness", spread: 0.3},
	{topic: sustainTopic, parameter: "voicing.sustain", spread: 1.4, ratio: true},
	{topic: sustainTopic, parameter: "resonance.level_db", spread: 3},
	{topic: knockTopic, parameter: "voicing.knock_db", spread: 4},
	{topic: knockTopic, parameter: "voicing.ring_db", spread: 4},
	{topic: damperTopic, parameter: "damper.fall_ms", spread: 2, ratio: true},
	{topic: damperTopic, parameter: "damper.fall_by_register", spread: 1.3, ratio: true, shape: registerTilt},
	{topic: damperTopic, parameter: "damper.strength", spread: 1.6, ratio: true},
	{topic: damperTopic, parameter: "damper.strength_by_register", spread: 1.3, ratio: true, shape: registerTilt},
	{topic: damperTopic, parameter: "damper.strength_by_register", spread: 1.2, ratio: true, shape: registerBow},
	{topic: damperTopic, parameter: "damper.rest_loss", spread: 1.4, ratio: true},
	{topic: damperTopic, parameter: "damper.noise_db", spread: 5},
	{topic: pedalTopic, parameter: "pedal.part_from", spread: 14},
	{topic: pedalTopic, parameter: "pedal.full_from", spread: 12},
	{topic: pedalTopic, parameter: "pedal.curve", spread: 1.25, ratio: true},
	{topic: pedalTopic, parameter: "damper.graze_loss", spread: 12},
	{topic: softTopic, parameter: "dynamics.soft_db", spread: 2},
	{topic: softTopic, parameter: "dynamics.soft_brightness", spread: 10},
}

// unknownsFor leaves out those that do nothing on a preset's voice, and those of some parameters.
func unknownsFor(preset *configs.Preset, fixed []string) []unknown {
	return slices.DeleteFunc(slices.Clone(unknowns), func(u unknown) bool {
		param, err := configs.Describe(u.parameter)
		return err != nil || !param.ActsOn(preset.Voice) || slices.Contains(fixed, u.parameter)
	})
}

// leastPedalSpan is the narrowest range of part pedal, in steps of CC64.
const leastPedalSpan = 8

// regulate is a preset with each unknown moved by some units, as far as its range allows.
func regulate(start *configs.Preset, unknowns []unknown, units []float64) (*configs.Preset, error) {
	preset := *start
	for i := range unknowns {
		if err := unknowns[i].move(&preset, units[i]); err != nil {
			return nil, err
		}
	}
	pedal := &preset.Engine.Pedal
	if pedal.FullFrom-pedal.PartFrom < leastPedalSpan {
		middle := dsp.Clamp((pedal.FullFrom+pedal.PartFrom)/2, leastPedalSpan, 127-leastPedalSpan)
		pedal.PartFrom, pedal.FullFrom = middle-leastPedalSpan/2, middle+leastPedalSpan/2
	}
	return &preset, nil
}

func (u *unknown) move(preset *configs.Preset, units float64) error {
	if units == 0 {
		return nil
	}
	param, err := configs.Describe(u.parameter)
	if err != nil {
		return err
	}
	text, err := preset.Get(u.parameter)
	if err != nil {
		return err
	}
	items := strings.Split(strings.Trim(text, "[]"), ", ")
	for i, item := range items {
		value, err := strconv.ParseFloat(item, 64)
		if err != nil {
			return err
		}
		share := units
		if u.shape != nil {
			share *= u.shape[i]
		}
		if u.ratio {
			value *= math.Pow(u.spread, share)
		} else {
			value += u.spread * share
		}
		items[i] = strconv.FormatFloat(dsp.Clamp(value, param.Min, param.Max), 'f', 3, 64)
	}
	text = strings.Join(items, ", ")
	if param.Kind == "list" {
		text = "[" + text + "]"
	}
	return preset.Set(u.parameter, text)
}
