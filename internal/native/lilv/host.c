//go:build cgo && (linux || darwin)

#include "host.h"
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#define ATOM "http://lv2plug.in/ns/ext/atom#"
#define SIZE "http://lv2plug.in/ns/ext/buf-size#"
#define WORK "http://lv2plug.in/ns/ext/worker#"

enum {
	WILD = 32,                      // a level, 30 dB over full scale, that no instrument means
	MOST_LATENCY = 1 << 20,         // frames
	NEXT_BLOCK_NANOSECONDS = 60000, // the engine needs less than this between two blocks of one buffer
};

static pthread_mutex_t uris_lock = PTHREAD_MUTEX_INITIALIZER;
static char **uris;
static uint32_t uri_count;

static uint32_t urid(void *unused, str uri) {
	pthread_mutex_lock(&uris_lock);
	uint32_t i = 0;
	while (i < uri_count && strcmp(uris[i], uri) != 0) {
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
		r->bytes[at++ % RING_BYTES] = *(i < 4 ? (const char *)&size + i : (const char *)data + i - 4);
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
	port *ports, **outputs, *freewheel, *latency;
	atomic_bool broken, quit;
	bridge *bridge;

	const worker *worker;
	pthread_t thread, player;
	ring requests, responses;

	float rate;
	int32_t block, sequence_bytes;
	worker_schedule schedule;
	option options[6];
	feature features[8];
	const feature *list[9];
};

void host_expect_crashes(void) {
	const int faults[] = {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL, SIGTRAP};
	for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
		signal(faults[i], SIG_DFL);
	}
}

host *host_new(ptr plugin, double rate, uint32_t ports, bool offline) {
	host *h = calloc(1, sizeof *h);
	h->rate = (float)rate, h->block = FRAMES, h->sequence_bytes = SEQUENCE_BYTES, h->wait = offline, h->port_count = ports;
	h->ports = calloc(ports, sizeof *h->ports), h->outputs = calloc(ports, sizeof(port *));
	h->midi_type = urid(0, "http://lv2plug.in/ns/ext/midi#MidiEvent"), h->chunk_type = urid(0, ATOM "Chunk");
	h->schedule = (worker_schedule){&h->requests, put};
	str sizes[] = {SIZE "minBlockLength", SIZE "maxBlockLength", SIZE "nominalBlockLength", SIZE "sequenceSize"};
	for (int i = 0; i < 4; i++) {
		h->options[i] = (option){0, 0, urid(0, sizes[i]), 4, urid(0, ATOM "Int"), i < 3 ? &h->block : &h->sequence_bytes};
	}
	h->options[4] = (option){0, 0, urid(0, "http://lv2plug.in/ns/ext/parameters#sampleRate"), 4, urid(0, ATOM "Float"), &h->rate};
	feature features[8] = {
		{"http://lv2plug.in/ns/ext/urid#map", &mapper},
		{"http://lv2plug.in/ns/ext/urid#unmap", &unmap},
		{"http://lv2plug.in/ns/ext/options#options", h->options},
		{WORK "schedule", &h->schedule},
		{SIZE "boundedBlockLength"},
		{SIZE "fixedBlockLength"},
		{SIZE "powerOf2BlockLength"},
		{"http://lv2plug.in/ns/ext/state#loadDefaultState"},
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
	p->symbol = strdup(symbol), p->value = value, p->bytes = bytes > SEQUENCE_BYTES ? bytes : SEQUENCE_BYTES;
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

void host_set(host *h, uint32_t index, float value) {
	if (index < h->port_count) {
		h->ports[index].value = value;
	}
}

void host_freewheel_port(host *h, uint32_t index) { h->freewheel = &h->ports[index]; }

void host_latency_port(host *h, uint32_t index) { h->latency = &h->ports[index]; }

static void restore_port(str symbol, ptr user, const void *value, uint32_t size, uint32_t type) {
	host *h = user;
	for (port *p = h->ports; p < h->ports + h->port_count; p++) {
		if (strcmp(p->symbol, symbol) != 0) {
			continue;
		} else if (type == urid(0, ATOM "Float")) {
			p->value = *(const float *)value;
		} else if (type == urid(0, ATOM "Double")) {
			p->value = (float)*(const double *)value;
		} else if (type == urid(0, ATOM "Int") || type == urid(0, ATOM "Bool")) {
			p->value = (float)*(const int32_t *)value;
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

// play runs the plug-in on the block that the bridge holds, or on nothing. With wait, its background work is done at once.
static void play(host *h, const bridge_block *request, bool wait) {
	uint32_t count = 0;
	for (uint32_t i = 0; request && i < request->change_count; i++) {
		host_set(h, request->changes[i].index, request->changes[i].value);
	}
	if (h->broken) {
		memset(h->left, 0, sizeof h->left), memset(h->right, 0, sizeof h->right);
		return;
	}
	if (h->freewheel) {
		h->freewheel->value = h->wait ? 1 : 0;
	}
	for (; request && count < request->event_count && count < MOST_EVENTS; count++) {
		const bridge_event *e = &request->events[count];
		h->midi->events[count] = (midi_event){e->frame, e->size, h->midi_type, {e->status, e->data1, e->data2}};
	}
	h->midi->size = 8 + count * sizeof(midi_event);
	for (uint32_t i = 0; i < h->output_count; i++) {
		h->outputs[i]->events->size = h->outputs[i]->bytes, h->outputs[i]->events->type = h->chunk_type;
	}
	h->instance->plugin->run(h->instance->handle, FRAMES);

	if (h->worker && wait) {
		serve(h);
	}
	for (uint32_t size; h->worker && take(&h->responses, &size);) {
		h->worker->response(h->instance->handle, size, h->responses.job);
	}
	if (h->worker && h->worker->end_run) {
		h->worker->end_run(h->instance->handle);
	}
	float power = 0;
	for (int t = 0; t < FRAMES; t++) {
		power += h->left[t] * h->left[t] + h->right[t] * h->right[t];
	}
	if (!(power < (h->stereo ? 2.0F : 1.0F) * FRAMES * WILD * WILD)) {
		h->left[0] = __builtin_nanf(""); // so that the engine mutes and counts it
		if (h->broken = true, wait) {
			serve(h);
		}
	}
}

static void report(const host *h, bridge_block *block) {
	memcpy(block->audio[0], h->left, sizeof h->left);
	memcpy(block->audio[1], h->stereo ? h->right : h->left, sizeof h->left);
	const float latency = h->latency ? h->latency->value : 0;
	block->latency = latency > 0 && latency < MOST_LATENCY ? (int32_t)latency : 0;
}

static void flush_denormals(void) {
#ifdef __x86_64__
	_mm_setcsr(_mm_getcsr() | 0x8040);
#elif defined(__aarch64__)
	uint64_t mode = 0;
	__asm__ volatile("mrs %0, fpcr" : "=r"(mode));
	__asm__ volatile("msr fpcr, %0" : : "r"(mode | 1 << 24));
#endif
}

static void *keep_playing(void *arg) {
	host *h = arg;
	flush_denormals();
	while (bridge_await(h->bridge, NEXT_BLOCK_NANOSECONDS)) {
		play(h, h->bridge->block, h->wait);
		report(h, h->bridge->block);
		bridge_answer(h->bridge);
	}
	return NULL;
}

void host_start(host *h, bridge *b) {
	activate(h, true);
	h->started = true, h->bridge = b;
	for (int i = 0; i < 4; i++) { // the first blocks finish its loading, and give its latency
		play(h, NULL, true);
	}
	report(h, b->block);
	pthread_attr_t roomy; // macOS would give a plug-in half a megabyte of stack
	pthread_attr_init(&roomy);
	pthread_attr_setstacksize(&roomy, 8 << 20);
	if ((!h->wait && pthread_create(&h->thread, &roomy, keep_serving, h) != 0) ||
	    pthread_create(&h->player, &roomy, keep_playing, h) != 0) {
		fputs("there is no room for another thread\n", stderr);
		_exit(1);
	}
	pthread_attr_destroy(&roomy);
}

void host_free(host *h) {
	if (h->started) {
		bridge_set_gone(h->bridge, BRIDGE_WORKER, true);
		pthread_join(h->player, NULL);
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
