// An instrument for tests, in mono. A note gives one sample of its velocity, and CC64 one of minus
// its value, both over 127. Note 21 breaks it until it is activated again.
#include <lv2/atom/util.h>
#include <lv2/core/lv2.h>
#include <math.h>
#include <stdlib.h>

typedef struct { void *ports[4]; float wild; } probe;

static LV2_Handle instantiate(const LV2_Descriptor *d, double rate, const char *path, const LV2_Feature *const *f) { return calloc(1, sizeof(probe)); }
static void connect(LV2_Handle h, uint32_t port, void *data) { ((probe *)h)->ports[port] = data; }
static void activate(LV2_Handle h) { ((probe *)h)->wild = 0; }

static void run(LV2_Handle h, uint32_t frames) {
	probe *p = h;
	float *out = p->ports[1];
	*(float *)p->ports[3] = 48;
	for (uint32_t t = 0; t < frames; t++) {
		out[t] = p->wild;
	}
	LV2_ATOM_SEQUENCE_FOREACH((LV2_Atom_Sequence *)p->ports[0], event) {
		const uint8_t *m = (const uint8_t *)(event + 1);
		if (m[0] == 0x90 && m[1] == 21) {
			p->wild = m[2] > 64 ? NAN : 1e6;
		} else if (m[0] == 0x90 || (m[0] == 0xB0 && m[1] == 64)) {
			out[event->time.frames] += (m[0] == 0x90 ? *(float *)p->ports[2] : -1) * m[2] / 127;
		}
	}
}

const LV2_Descriptor *lv2_descriptor(uint32_t index) {
	static const LV2_Descriptor d = {"urn:aliquot:probe", instantiate, connect, activate, run, NULL, free, NULL};
	return index ? NULL : &d;
}
