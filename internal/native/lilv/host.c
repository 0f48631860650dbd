//go:build cgo && (linux || darwin)

#include "host.h"
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define ATOM "http://lv2plug.in/ns/ext/atom#"
#define SIZE "http://lv2plug.in/ns/ext/buf-size#"
#define WORK "http://lv2plug.in/ns/ext/worker#"

static pthread_mutex_t uris_lock = PTHREAD_MUTEX_INITIALIZER;
static char **uris;
static uint32_t uri_count;

static uint32_t urid(void *unused, str uri) {
	pthread_mutex_lock(&uris_lock);
	uint32_t i = 0;
	while (i < uri_count && strcmp(uris[i], uri)) {
		i++;
	}
	if (i == uri_count) {
		uris = realloc(uris, ++uri_count * sizeof *uris);
		uris[i] = strdup(uri);
	}
	pthread_mutex_unlock(&uris_lock);
	return i + 1;
}

static str uri_of(void *unused, uint32_t urid) {
	pthread_mutex_lock(&uris_lock);
	str uri = urid >= 1 && urid <= uri_count ? uris[urid - 1] : NULL;
	pthread_mutex_unlock(&uris_lock);
	return uri;
}

urid_map mapper = {NULL, urid};
urid_unmap unmap = {NULL, uri_of};

// A ring carries jobs from one thread to one other, each after its size.
enum { RING_BYTES = 1 << 16 };
typedef struct {
	atomic_uint read, written;
	char bytes[RING_BYTES];
	_Alignas(16) char job[RING_BYTES];
} ring;

static int put(void *to, uint32_t size, const void *data) {
	ring *r = to;
	unsigned at = r->written;
	if (size > RING_BYTES - 4 || size + 4 > RING_BYTES - (at - r->read)) {
		return 2; // no space
	}
	for (uint32_t i = 0; i < size + 4; i++) {
		r->bytes[at++ % RING_BYTES] = i < 4 ? ((char *)&size)[i] : ((const char *)data)[i - 4];
	}
	r->written = at;
	return 0;
}

static bool take(ring *r, uint32_t *size) {
	unsigned at = r->read;
	if (at == r->written) {
		return false;
	}
	for (uint32_t i = 0; i < 4 || i < *size + 4; i++) {
		*(i < 4 ? (char *)size + i : r->job + i - 4) = r->bytes[at++ % RING_BYTES];
	}
	r->read = at;
	return true;
}

typedef struct {
	char *symbol;
	_Atomic float wanted;
	float value;
	sequence *events;
	uint32_t bytes;
} port;

struct host {
	instance *instance;
	float left[FRAMES], right[FRAMES], silence[FRAMES], scratch[FRAMES];
	bool stereo, wait, started;
	sequence *midi;
	uint32_t midi_type, chunk_type, port_count, output_count;
	port *ports, **outputs;
	atomic_bool changed, broken, quit;

	const worker *worker;
	pthread_t thread;
	ring requests, responses;

	float rate;
	int32_t block, sequence_bytes;
	worker_schedule schedule;
	option options[6];
	feature features[8];
	const feature *list[9];
};

host *host_new(ptr plugin, double rate, uint32_t ports, bool wait) {
	host *h = calloc(1, sizeof *h);
	h->rate = rate, h->block = FRAMES, h->sequence_bytes = SEQUENCE_BYTES, h->wait = wait, h->port_count = ports;
	h->ports = calloc(ports, sizeof *h->ports), h->outputs = calloc(ports, sizeof *h->outputs);
	h->midi_type = urid(0, "http://lv2plug.in/ns/ext/midi#MidiEvent"), h->chunk_type = urid(0, ATOM "Chunk");
	h->schedule = (worker_schedule){&h->requests, put};
	str sizes[] = {SIZE "minBlockLength", SIZE "maxBlockLength", SIZE "nominalBlockLength", SIZE "sequenceSize"};
	for (int i = 0; i < 4; i++) {
		h->options[i] = (option){0, 0, urid(0, sizes[i]), 4, urid(0, ATOM "Int"), i < 3 ? &h->block : &h->sequence_bytes};
	}
	h->options[4] = (option){0, 0, urid(0, "http://lv2plug.in/ns/ext/parameters#sampleRate"), 4, urid(0, ATOM "Float"), &h->rate};
	feature features[8] = {
		{"http://lv2plug.in/ns/ext/urid#map", &mapper}, {"http://lv2plug.in/ns/ext/urid#unmap", &unmap},
		{"http://lv2plug.in/ns/ext/options#options", h->options}, {WORK "schedule", &h->schedule},
		{SIZE "boundedBlockLength"}, {SIZE "fixedBlockLength"}, {SIZE "powerOf2BlockLength"}, {"http://lv2plug.in/ns/ext/state#loadDefaultState"},
	};
	for (int i = 0; i < 8; i++) {
		h->features[i] = features[i], h->list[i] = &h->features[i];
	}
	if (!(h->instance = l_plugin_instantiate(plugin, rate, h->list))) {
		host_free(h);
		return NULL;
	}
	if (h->instance->plugin->extension) {
		h->worker = h->instance->plugin->extension(WORK "interface");
	}
	return h;
}

void host_connect(host *h, uint32_t index, int role, uint32_t bytes, str symbol, float value) {
	port *p = &h->ports[index];
	p->symbol = strdup(symbol), p->wanted = p->value = value, p->bytes = bytes > SEQUENCE_BYTES ? bytes : SEQUENCE_BYTES;
	if (role >= MIDI_IN) {
		p->events = calloc(1, p->bytes + 8);
		*p->events = (sequence){8, urid(0, ATOM "Sequence")};
	}
	if (role == EVENTS_OUT) {
		h->outputs[h->output_count++] = p;
	} else if (role == MIDI_IN) {
		h->midi = p->events;
	}
	h->stereo |= role == RIGHT;
	void *places[] = {NULL, &p->value, h->silence, h->scratch, h->left, h->right, p->events, p->events, p->events};
	h->instance->plugin->connect(h->instance->handle, index, places[role]);
}

float host_get(host *h, uint32_t index) { return h->ports[index].value; }

void host_set(host *h, uint32_t index, float value) { h->ports[index].wanted = value, h->changed = true; }

static void restore_port(str symbol, ptr user, const void *value, uint32_t size, uint32_t type) {
	host *h = user;
	for (port *p = h->ports; p < h->ports + h->port_count; p++) {
		if (strcmp(p->symbol, symbol)) {
			continue;
		} else if (type == urid(0, ATOM "Float")) {
			p->wanted = p->value = *(const float *)value;
		} else if (type == urid(0, ATOM "Double")) {
			p->wanted = p->value = *(const double *)value;
		} else if (type == urid(0, ATOM "Int") || type == urid(0, ATOM "Bool")) {
			p->wanted = p->value = *(const int32_t *)value;
		}
	}
}

void host_restore(host *h, ptr state) {
	l_state_restore(state, h->instance, restore_port, h, 0, h->list);
	l_state_free(state);
}

char *host_save(host *h, ptr world, ptr plugin) {
	enum { PLAIN_DATA = 1, PORTABLE = 2 };
	ptr state = l_state_new_from_instance(plugin, h->instance, &mapper, NULL, NULL, NULL, NULL, NULL, NULL, PLAIN_DATA | PORTABLE, h->list);
	char *text = state ? l_state_to_string(world, &mapper, &unmap, state, "urn:aliquot:state", NULL) : NULL;
	l_state_free(state);
	return text;
}

static void activate(host *h, bool on) {
	void (*call)(void *) = on ? h->instance->plugin->activate : h->instance->plugin->deactivate;
	if (call) {
		call(h->instance->handle);
	}
}

// serve does the plug-in's background work, and starts it afresh if its output has gone wild.
static void serve(host *h) {
	for (uint32_t size; h->worker && take(&h->requests, &size);) {
		h->worker->work(h->instance->handle, put, &h->responses, size, h->requests.job);
	}
	if (h->broken) {
		activate(h, false);
		activate(h, true);
		h->broken = false;
	}
}

static void *keep_serving(void *arg) {
	for (host *h = arg; !h->quit; usleep(h->worker ? 5000 : 50000)) {
		serve(h);
	}
	return NULL;
}

void host_start(host *h) {
	activate(h, true);
	bool wait = h->wait;
	bus ignored;
	h->wait = h->started = true; // the first blocks finish its loading, and give its latency
	for (int i = 0; i < 4; i++) {
		host_run(h, NULL, 0, 0, &ignored);
	}
	if (!(h->wait = wait)) {
		pthread_create(&h->thread, NULL, keep_serving, h);
	}
}

void host_free(host *h) {
	if (h->started) {
		if (h->quit = true, !h->wait) {
			pthread_join(h->thread, NULL);
		}
		activate(h, false);
	}
	l_instance_free(h->instance);
	for (uint32_t i = 0; i < h->port_count; i++) {
		free(h->ports[i].symbol);
		free(h->ports[i].events);
	}
	free(h->ports);
	free(h->outputs);
	free(h);
}

static inline void run(host *h) {
	for (uint32_t i = 0; i < h->output_count; i++) {
		h->outputs[i]->events->size = h->outputs[i]->bytes, h->outputs[i]->events->type = h->chunk_type;
	}
	h->instance->plugin->run(h->instance->handle, FRAMES);
}

void host_alone(host *h, int blocks) {
	for (h->midi->size = 8; blocks > 0; blocks--) {
		run(h);
	}
}

float host_run(host *h, const message *messages, int count, float gain, bus *restrict out) {
	if (h->broken) {
		return 0;
	}
	if (h->changed) {
		h->changed = false;
		for (uint32_t i = 0; i < h->port_count; i++) {
			h->ports[i].value = h->ports[i].wanted;
		}
	}
	for (int i = 0; i < count; i++) {
		const message *m = &messages[i];
		h->midi->events[i] = (midi_event){m->frame, (m->status & 0xE0) == 0xC0 ? 2 : 3, h->midi_type, {m->status, m->data1, m->data2}};
	}
	h->midi->size = 8 + count * sizeof(midi_event);
	run(h);

	enum { LANES = 8, MIDDLE = REGIONS / 2 - 1 };
	const float *right = h->stereo ? h->right : h->left;
	float mono[FRAMES], powers[LANES] = {0}, power = 0;
	for (int t = 0; t < FRAMES; t += LANES) {
		for (int i = 0; i < LANES; i++) {
			float l = h->left[t + i], r = right[t + i];
			out->left[t + i] = gain * l, out->right[t + i] = gain * r, mono[t + i] = 0.7071f * gain * (l + r), powers[i] += l * l + r * r;
		}
	}
	for (int t = 0; t < FRAMES; t++) {
		out->force[t][MIDDLE] = mono[t];
	}
	for (int i = 0; i < LANES; i++) {
		power += powers[i];
	}
	bool wild = !(power < 2 * FRAMES * 32 * 32);
	if (h->worker && h->wait) {
		serve(h);
	}
	for (uint32_t size; h->worker && take(&h->responses, &size);) {
		h->worker->response(h->instance->handle, size, h->responses.job);
	}
	if (h->worker && h->worker->end_run) {
		h->worker->end_run(h->instance->handle);
	}
	if (wild) {
		out->left[0] = power = __builtin_nanf(""); // so that the engine mutes and counts it
		if (h->broken = true, h->wait) {
			serve(h);
		}
	}
	return power;
}
