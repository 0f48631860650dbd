//go:build cgo && (linux || darwin)

package lilv

/*
#cgo CFLAGS: -O3
#cgo linux CFLAGS: -D_GNU_SOURCE
#cgo linux LDFLAGS: -ldl
#include "host.h"
#include <stdlib.h>
*/
import "C"

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"runtime"
	"slices"
	"unsafe"
)

const (
	core = "http://lv2plug.in/ns/lv2core#"
	ext  = "http://lv2plug.in/ns/ext/"
)

// world is lilv's picture of what is installed. Only a child has one, since even a listing can run a plug-in's code.
var world struct {
	lilv  C.ptr
	nodes map[string]C.ptr
}

func withC[T C.ptr | C.str](s string, use func(C.str) T) T {
	c := C.CString(s)
	defer C.free(unsafe.Pointer(c))
	return use(c)
}

func node(uri string) C.ptr {
	if world.nodes[uri] == nil {
		world.nodes[uri] = withC(uri, func(c C.str) C.ptr { return C.l_new_uri(world.lilv, c) })
	}
	return world.nodes[uri]
}

func textOf(n C.ptr) string {
	if n == nil {
		return ""
	}
	return C.GoString(C.l_node_as_string(n))
}

// takeText frees a node, and takeTexts a list of them.
func takeText(n C.ptr) string {
	defer C.l_node_free(n)
	return textOf(n)
}

func takeTexts(all C.ptr) (texts []string) {
	if all == nil {
		return nil
	}
	defer C.l_nodes_free(all)
	for i := C.l_nodes_begin(all); !C.l_nodes_is_end(all, i); i = C.l_nodes_next(all, i) {
		texts = append(texts, textOf(C.l_nodes_get(all, i)))
	}
	return texts
}

func load() error {
	libraries := []string{"liblilv-0.so.0"}
	if runtime.GOOS == "darwin" {
		libraries = []string{"/opt/homebrew/lib/liblilv-0.dylib", "/usr/local/lib/liblilv-0.dylib"}
	}
	var why C.str
	for _, library := range libraries {
		why = withC(cmp.Or(os.Getenv("ALIQUOT_LILV"), library), func(c C.str) C.str { return C.l_open(c) })
		if why == nil {
			world.lilv = C.l_world_new()
			world.nodes = map[string]C.ptr{}
			C.l_world_load_all(world.lilv)
			return nil
		}
	}
	return fmt.Errorf("%w (%s); install liblilv-0-0 on Debian, or lilv elsewhere", ErrMissing, C.GoString(why))
}

// installed gives each plug-in by its URI.
func installed() (map[string]C.ptr, error) {
	if err := load(); err != nil {
		return nil, err
	}
	all := C.l_world_get_all_plugins(world.lilv)
	plugins := map[string]C.ptr{}
	for i := C.l_plugins_begin(all); !C.l_plugins_is_end(all, i); i = C.l_plugins_next(all, i) {
		p := C.l_plugins_get(all, i)
		plugins[textOf(C.l_plugin_get_uri(p))] = p
	}
	return plugins, nil
}

func list() (list []listed, err error) {
	all, err := installed()
	for _, uri := range slices.Sorted(maps.Keys(all)) {
		p := all[uri]
		roles := rolesOf(p)
		declared := slices.Contains(takeTexts(C.l_plugin_get_value(p, node("http://www.w3.org/1999/02/22-rdf-syntax-ns#type"))), core+"InstrumentPlugin")
		plays := slices.Contains(roles, C.MIDI_IN) && !slices.Contains(roles, C.SILENCE)
		list = append(list, listed{uri, cmp.Or(takeText(C.l_plugin_get_name(p)), uri), slices.Contains(roles, C.LEFT) && (declared || plays)})
	}
	return list, err
}

// rolesOf says what each port would be connected to.
func rolesOf(p C.ptr) (roles []int) {
	for i := range C.l_plugin_get_num_ports(p) {
		port := C.l_plugin_get_port_by_index(p, i)
		role := C.UNUSED
		is := func(class string) bool { return bool(C.l_port_is_a(p, port, node(class))) }
		switch input, audio, atom := is(core+"InputPort"), is(core+"AudioPort"), is(ext+"atom#AtomPort"); {
		case is(core + "ControlPort"):
			role = C.CONTROL
		case audio && !input && !slices.Contains(roles, C.LEFT):
			role = C.LEFT
		case audio && !input && !slices.Contains(roles, C.RIGHT):
			role = C.RIGHT
		case (audio || is(core+"CVPort")) && input:
			role = C.SILENCE
		case audio || is(core+"CVPort"):
			role = C.SCRATCH
		case atom && !input:
			role = C.EVENTS_OUT
		case atom && !slices.Contains(roles, C.MIDI_IN) && bool(C.l_port_supports_event(p, port, node(ext+"midi#MidiEvent"))):
			role = C.MIDI_IN
		case atom:
			role = C.EVENTS_IN
		}
		roles = append(roles, role)
	}
	return roles
}
