#include "../bridge/bridge.h"
#include "abi.h"

enum { FRAMES = 32, MOST_EVENTS = 512, SEQUENCE_BYTES = 1 << 15 };

// What a port is connected to.
enum { UNUSED, CONTROL, SILENCE, SCRATCH, LEFT, RIGHT, MIDI_IN, EVENTS_IN, EVENTS_OUT };

typedef struct host host;

extern urid_map mapper;
extern urid_unmap unmap;

// host_expect_crashes lets a fault end the process at once, and by its own signal.
void host_expect_crashes(void);

// With offline, the plug-in's background work is done within each block.
host *host_new(ptr plugin, double rate, uint32_t ports, bool offline);
void host_connect(host *h, uint32_t port, int role, uint32_t bytes, str symbol, float value);
void host_freewheel_port(host *h, uint32_t port);
void host_latency_port(host *h, uint32_t port);
void host_restore(host *h, ptr state);
char *host_save(host *h, ptr world, ptr plugin);
float host_get(host *h, uint32_t port);
void host_set(host *h, uint32_t port, float value);

// host_start activates the plug-in, and starts the thread that answers the bridge until host_free.
void host_start(host *h, bridge *b);
void host_free(host *h);
