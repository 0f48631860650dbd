//go:build linux && cgo

// The way in and out for every JACK client of this process, PortAudio's too. They share state in
// JACK 2's library, and this steers round its faults.

#include "client.h"
#include <dlfcn.h>
#include <pthread.h>
#include <stdarg.h>
#include <unistd.h>

static pthread_mutex_t door = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static client *inside;

static void on_shutdown(jack_status_t code, const char *reason, void *arg) { ((client *)arg)->down = 1; }

// The news of a shutdown can come late, or before its handler is set. Any request finds it out.
static int any_down(void) {
	for (client *c = inside; c; c = c->next) {
		if (c->down || jack_recompute_total_latencies(c->jack) == -1) {
			c->down = 1;
			return 1;
		}
	}
	return 0;
}

// This comes before JACK's own function of the name, which frees all clients, under their owners,
// if their server has gone. So it fails until they have been closed.
jack_client_t *jack_client_open(const char *name, jack_options_t options, jack_status_t *status, ...) {
	va_list rest;
	va_start(rest, status);
	const char *server = options & JackServerName ? va_arg(rest, const char *) : NULL;
	va_end(rest);
	jack_client_t *opened = NULL;
	pthread_mutex_lock(&door);
	if (!any_down()) {
		__typeof__(jack_client_open) *real = dlsym(RTLD_NEXT, "jack_client_open");
		opened = real(name, options & ~JackSessionID, status, server);
	} else if (status) {
		*status = JackFailure | JackServerFailed;
	}
	pthread_mutex_unlock(&door);
	return opened;
}

// So does this. It never fails, or PortAudio would abort the program. It gives the other clients
// time to take the news, since one that is closed while it does so leaves a lock held for good.
int jack_client_close(jack_client_t *leaving) {
	__typeof__(jack_client_close) *real = dlsym(RTLD_NEXT, "jack_client_close");
	pthread_mutex_lock(&door);
	real(leaving);
	usleep(10000);
	pthread_mutex_unlock(&door);
	return 0;
}

int come_in(client *c, const char *name) {
	pthread_mutex_lock(&door);
	if ((c->jack = jack_client_open(name, JackNoStartServer, NULL))) {
		jack_on_info_shutdown(c->jack, on_shutdown, c);
		c->next = inside;
		inside = c;
		// The first client misses the news of any other that leaves while it comes in, and keeps that
		// one's semaphore. Whoever takes the place next is never woken, unless it is left once more.
		jack_client_t *passer = c->next ? NULL : jack_client_open("Aliquot-passer", JackNoStartServer, NULL);
		if (passer) {
			jack_client_close(passer);
		}
	}
	pthread_mutex_unlock(&door);
	return c->jack != NULL;
}

void go_out(client *c) {
	pthread_mutex_lock(&door);
	jack_client_close(c->jack);
	client **link = &inside;
	while (*link != c) {
		link = &(*link)->next;
	}
	*link = c->next;
	pthread_mutex_unlock(&door);
}
