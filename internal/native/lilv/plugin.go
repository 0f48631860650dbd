//go:build cgo && (linux || darwin)

package lilv

/*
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

	"github.com/aliquot-piano/aliquot/internal/native/bridge"

	"github.com/aliquot-piano/aliquot/internal/files/text"
)

// offered are the features that host.c gives, and those that ask nothing more of it.
var offered = []string{
	ext + "urid#map", ext + "urid#unmap", ext + "options#options", ext + "worker#schedule", ext + "buf-size#boundedBlockLength",
	ext + "buf-size#fixedBlockLength", ext + "buf-size#powerOf2BlockLength", ext + "state#loadDefaultState", ext + "state#mapPath", ext + "state#freePath",
	ext + "state#threadSafeRestore", core + "isLive", core + "inPlaceBroken", core + "hardRTCapable",
}

// hosted is a plug-in in this process, which is the child.
type hosted struct {
	controls []Control
	presets  map[string]string

	host   *C.host
	plugin C.ptr
}

// open makes a plug-in, and gives it its preset and state.
func open(o *Options) (*hosted, error) {
	all, err := installed()
	if err != nil {
		return nil, err
	}
	p := all[o.Plugin.URI]
	if p == nil {
		return nil, errors.New("it is no longer installed")
	}
	roles := rolesOf(p)
	if err := check(p, roles); err != nil {
		return nil, err
	}
	in := &hosted{host: C.host_new(p, C.double(o.Host.Rate), C.uint32_t(len(roles)), C.bool(o.Host.Offline)), plugin: p, presets: map[string]string{}}
	if in.host == nil {
		return nil, errStart
	}
	in.connect(roles, float64(o.Host.Rate))
	state := C.l_state_new_from_world(world.lilv, &C.mapper, node(o.Plugin.URI))
	if state != nil {
		C.host_restore(in.host, state)
	}
	for _, uri := range takeTexts(C.l_plugin_get_related(p, node(ext+"presets#Preset"))) {
		C.l_world_load_resource(world.lilv, node(uri))
		in.presets[cmp.Or(takeText(C.l_world_get(world.lilv, node(uri), node("http://www.w3.org/2000/01/rdf-schema#label"), nil)), uri)] = uri
	}
	if o.Preset != "" {
		err = in.loadPreset(o.Preset)
	}
	if o.State != "" && err == nil {
		err = in.restore(withC(o.State, func(c C.str) C.ptr { return C.l_state_new_from_string(world.lilv, &C.mapper, c) }))
	}
	for i := range in.controls {
		in.controls[i].Start = short(C.host_get(in.host, C.uint32_t(in.controls[i].Port)))
	}
	return in, err
}

func check(p C.ptr, roles []int) error {
	lacking := slices.DeleteFunc(takeTexts(C.l_plugin_get_required_features(p)), func(f string) bool { return slices.Contains(offered, f) })
	if len(lacking) > 0 {
		return fmt.Errorf("it needs a feature that Aliquot lacks: %s", text.List(lacking))
	}
	for i, role := range roles {
		port := C.l_plugin_get_port_by_index(p, C.uint32_t(i))
		if role == C.UNUSED && !C.l_port_has_property(p, port, node(core+"connectionOptional")) {
			return fmt.Errorf("it has a port of a kind that Aliquot lacks: %s", textOf(C.l_port_get_symbol(p, port)))
		}
	}
	if !slices.Contains(roles, C.MIDI_IN) {
		return errors.New("it has no MIDI input")
	}
	return nil
}

func (in *hosted) connect(roles []int, rate float64) {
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
		c := Control{
			Symbol: textOf(symbol), Name: takeText(C.l_port_get_name(p, port)),
			Min: given(lows[i], 0), Max: given(highs[i], 1), Whole: has("integer") || has("toggled"), Port: uint32(i),
		}
		if has("sampleRate") {
			c.Min, c.Max = c.Min*rate, c.Max*rate
		}
		bytes, _ := strconv.Atoi(takeText(C.l_port_get(p, port, node(ext+"resize-port#minimumSize"))))
		C.host_connect(in.host, C.uint32_t(i), C.int(role), C.uint32_t(min(max(bytes, 0), 1<<26)), C.l_node_as_string(symbol), C.float(given(usuals[i], c.Min)))
		designation := takeText(C.l_port_get(p, port, node(core+"designation")))
		switch input := bool(C.l_port_is_a(p, port, node(core+"InputPort"))); {
		case role != C.CONTROL:
		case input:
			c.Ours = designation == core+"freeWheeling"
			if c.Ours {
				C.host_freewheel_port(in.host, C.uint32_t(i))
			}
			in.controls = append(in.controls, c)
		case has("reportsLatency") || designation == core+"latency":
			C.host_latency_port(in.host, C.uint32_t(i))
		}
	}
}

// short is the finite number with the fewest digits that is the same as a C float.
func short(x C.float) float64 {
	number, _ := strconv.ParseFloat(strconv.FormatFloat(float64(x), 'g', -1, 32), 64)
	if math.IsNaN(number) {
		return 0
	}
	return max(min(number, math.MaxFloat32), -math.MaxFloat32)
}

func (in *hosted) presetNames() []string { return slices.Sorted(maps.Keys(in.presets)) }

func (in *hosted) loadPreset(name string) error {
	names := in.presetNames()
	i, err := text.Pick("preset of the plug-in", name, names)
	if err != nil {
		return err
	}
	return in.restore(C.l_state_new_from_world(world.lilv, &C.mapper, node(in.presets[names[i]])))
}

func (in *hosted) restore(state C.ptr) error {
	if state == nil {
		return errors.New("the plug-in's state cannot be read")
	}
	C.host_restore(in.host, state)
	return nil
}

// state is what the plug-in holds beside its controls, as Turtle. It may be playing meanwhile.
func (in *hosted) state() string {
	state := C.host_save(in.host, world.lilv, in.plugin)
	defer C.free(unsafe.Pointer(state))
	return C.GoString(state)
}

// start activates the plug-in with a value for each control, and plays whatever then comes over the bridge.
func (in *hosted) start(values []float32, end *bridge.End) error {
	if len(values) != len(in.controls) {
		return errors.New("its controls have changed")
	}
	for i, c := range in.controls {
		C.host_set(in.host, C.uint32_t(c.Port), C.float(values[i]))
	}
	C.host_start(in.host, (*C.bridge)(end.C()))
	return nil
}
