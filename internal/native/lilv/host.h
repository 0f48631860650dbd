#include "abi.h"

enum { FRAMES = 32, REGIONS = 8, MOST_EVENTS = 512, SEQUENCE_BYTES = 1 << 15 };

// What a port is connected to.
enum { UNUSED, CONTROL, SILENCE, SCRATCH, LEFT, RIGHT, MIDI_IN, EVENTS_IN, EVENTS_OUT };

typedef struct { uint8_t frame, status, data1, data2; } message;

// The start of engine.Bus.
typedef struct { float force[FRAMES][REGIONS], left[FRAMES], right[FRAMES]; } bus;

typedef struct host host;

extern urid_map mapper;
extern urid_unmap unmap;

// With wait, the plug-in's background work is done at once, in host_run.
host *host_new(ptr plugin, double rate, uint32_t ports, bool wait);
void host_connect(host *h, uint32_t port, int role, uint32_t bytes, str symbol, float value);
void host_restore(host *h, ptr state);
char *host_save(host *h, ptr world, ptr plugin);
void host_start(host *h);
void host_free(host *h);

// These are safe in the callback. host_run returns the output's power.
float host_run(host *h, const message *messages, int count, float gain, bus *out);
float host_get(host *h, uint32_t port);
void host_set(host *h, uint32_t port, float value);

// host_alone is the plug-in's own work on some blocks, for comparison.
void host_alone(host *h, int blocks);
