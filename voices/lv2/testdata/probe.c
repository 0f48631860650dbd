// An instrument for tests, in mono. A note gives one sample of its velocity, CC64 one of minus its value, both
// over 127, and CC121 one of 0.25. CC3 gives one of the free-wheeling port's value. The hum control
// is added to every sample while a key is down. Note 21 breaks it until it is activated again, 22 crashes it,
// 23 hangs it, and 24 makes its velocity the latency.
#include <lv2/atom/util.h>
#include <lv2/core/lv2.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { IN, OUT, LEVEL, LATE, FREE, HUM, PORTS };

typedef struct {
	void *ports[PORTS];
	float wild, late;
	char down[128];
} probe;

static LV2_Handle instantiate(const LV2_Descriptor *d, double rate, const char *path, const LV2_Feature *const *f) {
	probe *p = calloc(1, sizeof(probe));
	p->late = 48;
	puts("{ a plug-in may print what it likes");
	fflush(stdout);
	return p;
}

static LV2_Handle refuse(const LV2_Descriptor *d, double rate, const char *path, const LV2_Feature *const *f) {
	fputs("no display\n", stderr);
	abort();
}

static void connect(LV2_Handle h, uint32_t port, void *data) { ((probe *)h)->ports[port] = data; }
static void activate(LV2_Handle h) { ((probe *)h)->wild = 0; }
static float control(const probe *p, int port) { return *(const float *)p->ports[port]; }

static void strike(probe *p, int note, float velocity, float *out) {
	if (note == 21) {
		p->wild = velocity > 64 ? NAN : 1e6F;
	} else if (note == 22) {
		raise(SIGSEGV);
	} else if (note == 23) {
		sleep(1000);
	} else if (note == 24) {
		p->late = velocity;
	} else {
		out[0] += control(p, LEVEL) * velocity / 127;
		p->down[note] = 1;
	}
}

static void run(LV2_Handle h, uint32_t frames) {
	probe *p = h;
	float *out = p->ports[OUT];
	for (uint32_t t = 0; t < frames; t++) {
		out[t] = p->wild + (memchr(p->down, 1, sizeof p->down) ? control(p, HUM) : 0);
	}
	LV2_ATOM_SEQUENCE_FOREACH((LV2_Atom_Sequence *)p->ports[IN], event) {
		const uint8_t *m = (const uint8_t *)(event + 1);
		float *at = out + event->time.frames;
		if (m[0] == 0x90) {
			strike(p, m[1], m[2], at);
		} else if (m[0] == 0x80) {
			p->down[m[1]] = 0;
		} else if (m[0] == 0xB0 && m[1] == 64) {
			*at -= (float)m[2] / 127;
		} else if (m[0] == 0xB0 && m[1] == 121) {
			*at += 0.25F;
		} else if (m[0] == 0xB0 && m[1] == 3) {
			*at += control(p, FREE);
		}
	}
	*(float *)p->ports[LATE] = p->late;
}

const LV2_Descriptor *lv2_descriptor(uint32_t index) {
	static const LV2_Descriptor all[] = {
		{"urn:aliquot:probe", instantiate, connect, activate, run, NULL, free, NULL},
		{"urn:aliquot:quitter", refuse, connect, activate, run, NULL, free, NULL},
	};
	return index < 2 ? &all[index] : NULL;
}
