package configs

import (
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// Cost is what a change of a parameter takes while the piano plays.
type Cost string

const (
	// Live is a change that the running piano takes up: at once, or for each key at its next strike.
	Live Cost = "live"
	// RebuildsRoom is a change that takes a new room.
	RebuildsRoom Cost = "room"
	// RebuildsBody is one that takes new sympathetic strings and a new soundboard.
	RebuildsBody Cost = "body"
	// RebuildsVoice is one that takes a new voice. The old one rings out.
	RebuildsVoice Cost = "voice"
)

// The values of Param.Owner.
const (
	// OwnedByPiano is a parameter that comes and goes with a preset.
	OwnedByPiano = "piano"
	// OwnedByPlayer is one that suits the player's hands, keyboard or ears, whatever the preset.
	OwnedByPlayer = "player"
)

// tabledVoices are those that the table knows. Any parameter may act on a voice that a program has registered.
var tabledVoices = []string{"modal", "waveguide", "commuted", "sample", "lv2"}

// ActsOn reports whether the parameter has any effect under a voice.
func (p Param) ActsOn(voice string) bool {
	return len(p.Voices) == 0 || slices.Contains(p.Voices, voice) || !slices.Contains(tabledVoices, voice)
}

// Cost is what a change of the parameter takes under a voice.
func (p Param) Cost(voice string) Cost {
	if !p.ActsOn(voice) {
		return Live
	}
	costs := strings.Split(p.costs, ",")
	for _, exception := range costs[1:] {
		if cost, ok := strings.CutPrefix(exception, voice+":"); ok {
			return Cost(cost)
		}
	}
	if costs[0] == "" {
		return Live
	}
	return Cost(costs[0])
}

// Changed lists the parameters in which two presets differ, each under its full name, such as keys.C4.cents.
// A file counts as changed if what was read from it has.
func Changed(before, after *Preset) (changed []Param) {
	var ofKeys []*Param
	for i := range table() {
		param := &table()[i]
		if param.ofEachKey() {
			ofKeys = append(ofKeys, param)
		} else if !same(before.field(param, 0), after.field(param, 0)) || !sameContents(param.Name, before, after) {
			changed = append(changed, *param)
		}
	}
	for key := range piano.Keys {
		sameTrims := before.Engine.Trims[key] == after.Engine.Trims[key] && before.Piano.Trims[key] == after.Piano.Trims[key]
		if sameTrims && stringing.Identical(&before.Piano.Keys[key], &after.Piano.Keys[key]) {
			continue
		}
		for _, param := range ofKeys {
			if !same(before.field(param, key), after.field(param, key)) {
				named := *param
				named.Name = strings.Replace(param.Name, "*", piano.Name(key+piano.LowestNote), 1)
				changed = append(changed, named)
			}
		}
	}
	return append(changed, changedControls(before.Plugin.Controls, after.Plugin.Controls)...)
}

func same(a, b reflect.Value) bool {
	if a.Kind() != reflect.Slice {
		return a.Equal(b)
	}
	return a.Len() == 0 && b.Len() == 0 || reflect.DeepEqual(a.Interface(), b.Interface())
}

// sameContents compares what two presets have read from the file that a parameter names.
func sameContents(name string, a, b *Preset) bool {
	switch name {
	case "tuning.scala":
		return slices.Equal(a.Piano.Tuning.Scale, b.Piano.Tuning.Scale)
	case "tuning.kbm":
		return stringing.SameKeyMap(&a.Piano.Tuning, &b.Piano.Tuning)
	case "room.file":
		return reflect.DeepEqual(a.Engine.Room.Response, b.Engine.Room.Response)
	}
	return true
}

func changedControls(before, after map[string]float64) (changed []Param) {
	symbols := slices.AppendSeq(slices.Collect(maps.Keys(before)), maps.Keys(after))
	slices.Sort(symbols)
	for _, symbol := range slices.Compact(symbols) {
		old, wasSet := before[symbol]
		value, isSet := after[symbol]
		_, param := controlOf(ControlPrefix + symbol)
		if param != nil && (old != value || wasSet != isSet) {
			changed = append(changed, *param)
		}
	}
	return changed
}
