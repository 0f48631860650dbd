#pragma once

#include <jack/jack.h>
#include <stdatomic.h>
#include <stdint.h>

enum { INPUTS = 33 };

// What JACK's threads share with Go.
typedef struct client {
	jack_client_t *jack;
	_Atomic(jack_port_t *) inputs[INPUTS];
	uintptr_t handle;
	atomic_int down;
	struct client *next;
} client;

// These two are in door.c. come_in returns 0 if there is no server.
int come_in(client *c, const char *name);
void go_out(client *c);

client *client_open(const char *name, uintptr_t handle);
void client_close(client *c);
int client_down(client *c);
jack_port_t *client_add_input(client *c, int slot, const char *name);
void quieten(void);
