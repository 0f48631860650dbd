//go:build cgo && (linux || darwin)

package lilv

/*
#cgo noescape host_run
#cgo nocallback host_run
#include "host.h"
#include <stdlib.h>
*/
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"unsafe"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/files/text"
)

// offered are the features that host.c gives, and those that ask nothing more of it.
var offered = []string{
	ext + "urid#map", ext + "urid#unmap", ext + "options#options", ext + "worker#schedule", ext + "buf-size#boundedBlockLength",
	ext + "buf-size#fixedBlockLength", ext + "buf-size#powerOf2BlockLength", ext + "state#loadDefaultState", ext + "state#mapPath", ext + "state#freePath",
	ext + "state#threadSafeRestore", core + "isLive", core + "inPlaceBroken", core + "hardRTCapable",
}

// The bus of host.h must be the start of the engine's.
var _ = [1]int{}[unsafe.Offsetof(engine.Bus{}.Sounding)-C.sizeof_bus]

// Instance is a plug-in that has been made. Presets, state and controls are given to it before Start.
type Instance struct {
	Controls []Control
	// Presets are the plug-in's own, by name.
	Presets []string

	host    *C.host
	plugin  C.ptr
	presets map[string]string
}

// Open makes a plug-in. With wait its background work is done within Run.
func Open(plugin Plugin, rate int, wait bool) (*Instance, error) {
	defer enter()()
	p := world.plugins[plugin.URI]
	roles := rolesOf(p)
	if err := check(p, roles); err != nil {
		return nil, fmt.Errorf("%s %w", plugin.Name, err)
	}
	in := &Instance{host: C.host_new(p, C.double(rate), C.uint32_t(len(roles)), C.bool(wait)), plugin: p, presets: map[string]string{}}
	if in.host == nil {
		return nil, fmt.Errorf("%s would not start; ALIQUOT_DEBUG=1 shows what it says", plugin.Name)
	}
	in.connect(roles, float64(rate))
	if state := C.l_state_new_from_world(world.lilv, &C.mapper, node(plugin.URI)); state != nil {
		C.host_restore(in.host, state)
	}
	for _, uri := range takeTexts(C.l_plugin_get_related(p, node(ext+"presets#Preset"))) {
		C.l_world_load_resource(world.lilv, node(uri))
		in.presets[cmp.Or(takeText(C.l_world_get(world.lilv, node(uri), node("http://www.w3.org/2000/01/rdf-schema#label"), nil)), uri)] = uri
	}
	in.Presets = slices.Sorted(maps.Keys(in.presets))
	return in, nil
}

func check(p C.ptr, roles []int) error {
	if lacking := slices.DeleteFunc(takeTexts(C.l_plugin_get_required_features(p)), func(f string) bool { return slices.Contains(offered, f) }); len(lacking) > 0 {
		return fmt.Errorf("needs a feature that Aliquot lacks: %s", text.List(lacking))
	}
	for i, role := range roles {
		if port := C.l_plugin_get_port_by_index(p, C.uint32_t(i)); role == C.UNUSED && !C.l_port_has_property(p, port, node(core+"connectionOptional")) {
			return fmt.Errorf("has a port of a kind that Aliquot lacks: %s", textOf(C.l_port_get_symbol(p, port)))
		}
	}
	if !slices.Contains(roles, C.MIDI_IN) {
		return errors.New("has no MIDI input")
	}
	return nil
}

func (in *Instance) connect(roles []int, rate float64) {
	p := in.plugin
	lows, highs, usuals := make([]C.float, len(roles)), make([]C.float, len(roles)), make([]C.float, len(roles))
	C.l_plugin_get_port_ranges_float(p, &lows[0], &highs[0], &usuals[0])
	for i, role := range roles {
		port := C.l_plugin_get_port_by_index(p, C.uint32_t(i))
		has := func(property string) bool { return bool(C.l_port_has_property(p, port, node(core+property))) }
		given := func(x C.float, otherwise float64) float64 {
			if math.IsNaN(float64(x)) {
				return otherwise
			}
			return short(x)
		}
		symbol := C.l_port_get_symbol(p, port)
		c := Control{textOf(symbol), takeText(C.l_port_get_name(p, port)), given(lows[i], 0), given(highs[i], 1), 0, has("integer") || has("toggled"), i}
		if has("sampleRate") {
			c.Min, c.Max = c.Min*rate, c.Max*rate
		}
		c.Default = given(usuals[i], c.Min)
		bytes, _ := strconv.Atoi(takeText(C.l_port_get(p, port, node(ext+"resize-port#minimumSize"))))
		C.host_connect(in.host, C.uint32_t(i), C.int(role), C.uint32_t(min(max(bytes, 0), 1<<26)), C.l_node_as_string(symbol), C.float(c.Default))
		if role == C.CONTROL && C.l_port_is_a(p, port, node(core+"InputPort")) {
			in.Controls = append(in.Controls, c)
		}
	}
}

// short is the number with the fewest digits that is the same as a C float.
func short(x C.float) float64 {
	number, _ := strconv.ParseFloat(strconv.FormatFloat(float64(x), 'g', -1, 32), 64)
	return number
}

// LoadPreset takes enough of the name of one of Presets to tell it from the others.
func (in *Instance) LoadPreset(name string) error {
	i, err := text.Pick("preset of the plug-in", name, in.Presets)
	if err != nil {
		return err
	}
	defer enter()()
	return in.restore(C.l_state_new_from_world(world.lilv, &C.mapper, node(in.presets[in.Presets[i]])))
}

// Restore takes what State gave.
func (in *Instance) Restore(state string) error {
	defer enter()()
	return in.restore(withC(state, func(c C.str) C.ptr { return C.l_state_new_from_string(world.lilv, &C.mapper, c) }))
}

func (in *Instance) restore(state C.ptr) error {
	if state == nil {
		return errors.New("the plug-in's state cannot be read")
	}
	C.host_restore(in.host, state)
	return nil
}

// State is what the plug-in holds beside its controls, as Turtle. It may be playing meanwhile.
func (in *Instance) State() string {
	defer enter()()
	state := C.host_save(in.host, world.lilv, in.plugin)
	defer C.free(unsafe.Pointer(state))
	return C.GoString(state)
}

// Get is a control's value before Start.
func (in *Instance) Get(c Control) float64 { return short(C.host_get(in.host, C.uint32_t(c.index))) }

// Set changes a control from the next block on.
func (in *Instance) Set(c Control, value float64) {
	C.host_set(in.host, C.uint32_t(c.index), C.float(value))
}

// Start activates the plug-in, and returns the latency that it reports, in frames.
func (in *Instance) Start() int {
	defer enter()()
	if C.host_start(in.host); !C.l_plugin_has_latency(in.plugin) {
		return 0
	}
	return max(int(C.host_get(in.host, C.l_plugin_get_latency_port_index(in.plugin))), 0)
}

// Run plays one block into a bus, and returns its power before the gain.
func (in *Instance) Run(messages []Message, gain float32, bus *engine.Bus) float32 {
	return float32(C.host_run(in.host, (*C.message)(unsafe.Pointer(unsafe.SliceData(messages))), C.int(len(messages)), C.float(gain), (*C.bus)(unsafe.Pointer(bus))))
}

// Alone runs the plug-in on some blocks with no hosting around it, for a benchmark.
func (in *Instance) Alone(blocks int) { C.host_alone(in.host, C.int(blocks)) }

// Close frees the plug-in.
func (in *Instance) Close() {
	defer enter()()
	C.host_free(in.host)
}
