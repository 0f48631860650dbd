//go:build linux && cgo

#include "client.h"
#include <jack/midiport.h>
#include <stdlib.h>

// This is in client.go.
void aliquotJACKEvent(uintptr_t handle, int slot, uint32_t start, uint32_t offset, unsigned char *data, size_t size);

static void ignore(const char *message) { (void)message; }

// A cycle with no MIDI in it never enters Go.
static int on_process(jack_nframes_t frames, void *arg) {
	client *c = arg;
	jack_nframes_t start = jack_last_frame_time(c->jack);
	for (int slot = 0; slot < INPUTS; slot++) {
		jack_port_t *port = c->inputs[slot];
		if (!port) {
			continue;
		}
		void *buffer = jack_port_get_buffer(port, frames);
		jack_midi_event_t event;
		for (uint32_t i = 0, count = jack_midi_get_event_count(buffer); i < count; i++) {
			if (jack_midi_event_get(&event, buffer, i) == 0) {
				aliquotJACKEvent(c->handle, slot, start, event.time, event.buffer, event.size);
			}
		}
	}
	return 0;
}

void quieten(void) {
	jack_set_error_function(ignore);
	jack_set_info_function(ignore);
}

client *client_open(const char *name, uintptr_t handle) {
	client *c = calloc(1, sizeof *c);
	if (!c || !come_in(c, name)) {
		free(c);
		return NULL;
	}
	c->handle = handle;
	if (handle && (jack_set_process_callback(c->jack, on_process, c) || jack_activate(c->jack))) {
		client_close(c);
		return NULL;
	}
	return c;
}

void client_close(client *c) {
	go_out(c);
	free(c);
}

int client_down(client *c) { return c->down; }

jack_port_t *client_add_input(client *c, int slot, const char *name) {
	if (!c->inputs[slot]) {
		c->inputs[slot] = jack_port_register(c->jack, name, JACK_DEFAULT_MIDI_TYPE, JackPortIsInput | JackPortIsTerminal, 0);
	}
	return c->inputs[slot];
}
