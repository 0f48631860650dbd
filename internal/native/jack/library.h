// JACK's functions are found at run time, so that one program can use JACK's own library or PipeWire's.
#pragma once
#include <jack/jack.h>
#include <jack/midiport.h>
#include <stdbool.h>

// clang-format off
#define JACK(F) \
	F(activate) F(client_close) F(client_open) F(connect) F(disconnect) F(free) F(get_buffer_size) F(get_ports) \
	F(get_sample_rate) F(get_version_string) F(midi_event_get) F(midi_get_event_count) F(on_shutdown) F(port_by_name) F(port_flags) \
	F(port_get_aliases) F(port_get_all_connections) F(port_get_buffer) F(port_get_latency_range) F(port_name) F(port_name_size) \
	F(port_register) F(port_set_alias) F(port_set_latency_range) F(port_unregister) F(recompute_total_latencies) F(set_buffer_size) \
	F(set_error_function) F(set_info_function) F(set_latency_callback) F(set_process_callback) F(set_xrun_callback)
// clang-format on

typedef struct {
#define FIELD(name) __typeof__(jack_##name) *(name);
	JACK(FIELD)
#undef FIELD
	bool pipewire;
} library;

// library_load returns NULL if the file is missing, or is no JACK library.
const library *library_load(const char *path);
