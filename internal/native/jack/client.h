#pragma once
#include "library.h"
#include <stdint.h>

// A client's ports are its MIDI inputs, and then its two outputs.
enum { INPUTS = 33, PORTS = INPUTS + 2 };

typedef struct client client;

// Any thread sets this to end the idle bypass of every client.
extern uint32_t aliquot_wakeups;

// client_open returns NULL if there is no server. With no handle, the client takes no part in the server's cycles.
client *client_open(const library *jack, const char *name, uintptr_t handle);
void client_close(client *c);
bool client_down(client *c);
bool client_answers(client *c);
uint32_t client_rate(client *c);
uint32_t client_buffer(client *c);
void client_set_buffer(client *c, uint32_t frames);

// client_add_port returns the port's full name, or NULL. The alias may be empty.
const char *client_add_port(client *c, int slot, const char *name, const char *alias);
// client_remove_ports returns once no cycle uses them.
void client_remove_ports(client *c, int first, int end);
// client_set_sounding starts or stops the calls for sound, and returns once none is under way that should not be.
void client_set_sounding(client *c, bool on);

// client_declare sets how many frames, beyond one buffer, the sound comes after its MIDI.
void client_declare(client *c, uint32_t frames);
// client_playback_latency is from the outputs to the speaker, in frames.
uint32_t client_playback_latency(client *c);

// The lists go to client_free_names.
const char **client_ports(client *c, const char *type, unsigned long flags);
const char **client_peers(client *c, const char *port);
void client_free_names(client *c, const char **names);
// client_flags is negative if there is no such port.
int client_flags(client *c, const char *port);
// client_aliases returns a string to free.
char *client_aliases(client *c, const char *port);
bool client_connect(client *c, const char *from, const char *to, bool joined);
