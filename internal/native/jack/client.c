//go:build linux && cgo

#include "client.h"
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// These are in cycle.go.
void aliquotJACKEvent(uintptr_t handle, int slot, uint32_t start, uint32_t offset, unsigned char *data, size_t size);
uint32_t aliquotJACKSound(uintptr_t handle, float *left, float *right, uint32_t frames, uint32_t start, uint32_t skipped, int xrun);

uint32_t aliquot_wakeups;

struct client {
	const library *jack;
	jack_client_t *self;
	uintptr_t handle;
	_Atomic(jack_port_t *) ports[PORTS];
	pthread_mutex_t ports_lock; // keeps them for the latency callback
	atomic_bool down, xrun, sounding;
	atomic_uint cycles; // is odd within one
	atomic_uint late;

	uint32_t frame; // counted here, since the server's own count jumps at an xrun or when it free-wheels
	uint32_t skipped, may_skip, wakeups;
};

static void hear(client *c, uint32_t frames) {
	for (int slot = 0; slot < INPUTS; slot++) {
		jack_port_t *port = c->ports[slot];
		void *buffer = port ? c->jack->port_get_buffer(port, frames) : NULL;
		const uint32_t count = buffer ? c->jack->midi_get_event_count(buffer) : 0;
		for (uint32_t i = 0; i < count; i++) {
			jack_midi_event_t event;
			if (c->jack->midi_event_get(&event, buffer, i) == 0) {
				aliquotJACKEvent(c->handle, slot, c->frame, event.time, event.buffer, event.size);
			}
		}
	}
}

// While it is idle, a cycle never enters Go, whose runtime would wake other threads each time.
static void sound(client *c, uint32_t frames) {
	float *sides[2];
	for (int side = 0; side < 2; side++) {
		jack_port_t *port = c->ports[INPUTS + side];
		sides[side] = port ? c->jack->port_get_buffer(port, frames) : NULL;
	}
	const uint32_t wakeups = __atomic_load_n(&aliquot_wakeups, __ATOMIC_SEQ_CST);
	const bool sounding = c->sounding && sides[0] && sides[1];
	if (sounding && (c->skipped + frames > c->may_skip || wakeups != c->wakeups || c->xrun)) {
		c->wakeups = wakeups;
		c->may_skip = aliquotJACKSound(c->handle, sides[0], sides[1], frames, c->frame, c->skipped, atomic_exchange(&c->xrun, false));
		c->skipped = 0;
		return;
	}
	c->skipped = sounding ? c->skipped + frames : 0;
	c->may_skip = sounding ? c->may_skip : 0;
	for (int side = 0; side < 2; side++) {
		if (sides[side]) {
			memset(sides[side], 0, frames * sizeof(float));
		}
	}
}

static int on_process(jack_nframes_t frames, void *arg) {
	client *c = arg;
	c->cycles++;
	hear(c, frames);
	sound(c, frames);
	c->frame += frames;
	c->cycles++;
	return 0;
}

static jack_latency_range_t latency_of(client *c, int first, int end, jack_latency_callback_mode_t mode) {
	jack_latency_range_t most = {0, 0};
	for (int slot = first; slot < end; slot++) {
		jack_latency_range_t range = {0, 0};
		if (c->ports[slot]) {
			c->jack->port_get_latency_range(c->ports[slot], mode, &range);
		}
		most = range.max > most.max ? range : most;
	}
	return most;
}

// Each side of the client is told the other side's latency and our own. That has the buffer which a DAW loses
// in the loop to us and back, and which a keyboard's driver has declared already.
static void on_latency(jack_latency_callback_mode_t mode, void *arg) {
	client *c = arg;
	if (pthread_mutex_trylock(&c->ports_lock) != 0) {
		return; // they are being removed, which brings another call
	}
	const bool playback = mode == JackPlaybackLatency;
	const uint32_t buffer = client_buffer(c);
	jack_latency_range_t range = playback ? latency_of(c, INPUTS, PORTS, mode) : latency_of(c, 0, INPUTS, mode);
	const uint32_t ours = c->late + (playback || range.max < buffer ? buffer : 0);
	range.min += ours, range.max += ours;
	for (int slot = playback ? 0 : INPUTS; slot < (playback ? INPUTS : PORTS); slot++) {
		if (c->ports[slot]) {
			c->jack->port_set_latency_range(c->ports[slot], mode, &range);
		}
	}
	pthread_mutex_unlock(&c->ports_lock);
}

// PipeWire's own function for this keeps a lock of its loop, for good, when a thread of ours calls it (0.3.65).
static void recompute(client *c) {
	if (c->jack->pipewire) {
		on_latency(JackCaptureLatency, c);
		on_latency(JackPlaybackLatency, c);
	} else {
		c->jack->recompute_total_latencies(c->self);
	}
}

static int on_xrun(void *arg) {
	client *c = arg;
	c->xrun = c->sounding;
	return 0;
}

static void on_shutdown(void *arg) { ((client *)arg)->down = true; }

// JACK 2 needs a moment to take the news of a client that leaves, or of its own end. One that is closed meanwhile leaves a lock held for
// good.
static void settle(void) { usleep(10000); }

client *client_open(const library *jack, const char *name, uintptr_t handle) {
	client *c = calloc(1, sizeof *c);
	if (!c) {
		return NULL;
	}
	c->jack = jack, c->handle = handle, c->self = jack->client_open(name, JackNoStartServer, NULL);
	if (!c->self) {
		free(c);
		return NULL;
	}
	pthread_mutex_init(&c->ports_lock, NULL);
	jack->on_shutdown(c->self, on_shutdown, c);
	// A JACK 2 client misses the news of any other that leaves while it comes in, and keeps that one's
	// semaphore. Whoever takes the place next is never woken, unless it is left once more.
	jack_client_t *passer = handle && !jack->pipewire ? jack->client_open("Aliquot-passer", JackNoStartServer, NULL) : NULL;
	if (passer) {
		jack->client_close(passer);
		settle();
	}
	if (handle && (jack->set_process_callback(c->self, on_process, c) || jack->set_xrun_callback(c->self, on_xrun, c) ||
	               jack->set_latency_callback(c->self, on_latency, c) || jack->activate(c->self))) {
		client_close(c);
		return NULL;
	}
	return c;
}

void client_close(client *c) {
	if (c->down) {
		settle();
	}
	c->jack->client_close(c->self);
	free(c);
}

bool client_down(client *c) { return c->down; }

bool client_answers(client *c) {
	if (!c->down && !c->jack->pipewire && c->jack->recompute_total_latencies(c->self) == -1) {
		c->down = true;
	}
	return !c->down;
}

uint32_t client_rate(client *c) { return c->jack->get_sample_rate(c->self); }

uint32_t client_buffer(client *c) { return c->jack->get_buffer_size(c->self); }

void client_set_buffer(client *c, uint32_t frames) { c->jack->set_buffer_size(c->self, frames); }

const char *client_add_port(client *c, int slot, const char *name, const char *alias) {
	jack_port_t *port = c->ports[slot];
	if (!port) {
		const bool input = slot < INPUTS;
		port = c->jack->port_register(c->self, name, input ? JACK_DEFAULT_MIDI_TYPE : JACK_DEFAULT_AUDIO_TYPE,
		                              input ? JackPortIsInput : JackPortIsOutput, 0);
		if (port && *alias) {
			c->jack->port_set_alias(port, alias);
		}
		c->ports[slot] = port;
		recompute(c);
	}
	return port ? c->jack->port_name(port) : NULL;
}

static void finish_cycle(client *c) {
	const unsigned now = c->cycles;
	while (now % 2 == 1 && c->cycles == now) {
		usleep(200);
	}
}

void client_remove_ports(client *c, int first, int end) {
	for (int slot = first; slot < end; slot++) {
		pthread_mutex_lock(&c->ports_lock);
		jack_port_t *port = atomic_exchange(&c->ports[slot], NULL);
		pthread_mutex_unlock(&c->ports_lock);
		if (port) {
			finish_cycle(c);
		}
		if (port && !c->down) {
			c->jack->port_unregister(c->self, port);
		}
	}
}

void client_set_sounding(client *c, bool on) {
	c->sounding = on;
	finish_cycle(c);
}

void client_declare(client *c, uint32_t frames) {
	c->late = frames;
	recompute(c);
}

uint32_t client_playback_latency(client *c) { return latency_of(c, INPUTS, PORTS, JackPlaybackLatency).max; }

const char **client_ports(client *c, const char *type, unsigned long flags) { return c->jack->get_ports(c->self, NULL, type, flags); }

const char **client_peers(client *c, const char *port) {
	jack_port_t *found = c->jack->port_by_name(c->self, port);
	return found ? c->jack->port_get_all_connections(c->self, found) : NULL;
}

void client_free_names(client *c, const char **names) { c->jack->free(names); }

int client_flags(client *c, const char *port) {
	jack_port_t *found = c->jack->port_by_name(c->self, port);
	return found ? c->jack->port_flags(found) : -1;
}

char *client_aliases(client *c, const char *port) {
	const size_t size = c->jack->port_name_size();
	jack_port_t *found = c->jack->port_by_name(c->self, port);
	char *both = calloc(2, size);
	char *aliases[2] = {both, both + size};
	if (both && found && c->jack->port_get_aliases(found, aliases) == 2) {
		const size_t length = strlen(both);
		both[length] = ' ';
		memmove(both + length + 1, aliases[1], strlen(aliases[1]) + 1);
	}
	return both;
}

bool client_connect(client *c, const char *from, const char *to, bool joined) {
	const int failure = joined ? c->jack->connect(c->self, from, to) : c->jack->disconnect(c->self, from, to);
	return failure == 0 || failure == EEXIST || failure == -EEXIST;
}
