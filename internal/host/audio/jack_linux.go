package audio

/*
#cgo pkg-config: portaudio-2.0
#cgo LDFLAGS: -ldl
#define _GNU_SOURCE
#include <dlfcn.h>

// Weak, since PortAudio may have been built without JACK.
extern int PaJack_SetClientName(const char *name) __attribute__((weak));
static void name_client(void) {
	if (PaJack_SetClientName) {
		PaJack_SetClientName("Aliquot-audio");
	}
}

typedef void (*handler)(void *);
static handler on_shutdown;
static void *shutdown_argument;

// This comes before JACK's own function of the name, to learn PortAudio's handler.
void jack_on_shutdown(void *client, handler callback, void *argument) {
	void (*real)(void *, handler, void *) = dlsym(RTLD_NEXT, "jack_on_shutdown");
	on_shutdown = callback;
	shutdown_argument = argument;
	real(client, callback, argument);
}

// PortAudio aborts the program if one of these fails, as all do once the server has gone.
int jack_port_unregister(void *client, void *port) {
	((int (*)(void *, void *))dlsym(RTLD_NEXT, "jack_port_unregister"))(client, port);
	return 0;
}

int jack_deactivate(void *client) {
	((int (*)(void *))dlsym(RTLD_NEXT, "jack_deactivate"))(client);
	return 0;
}

static void repeat_shutdown(void) {
	if (on_shutdown) {
		on_shutdown(shutdown_argument);
	}
}
*/
import "C"

func init() { C.name_client() }

// wake tells PortAudio again that the JACK server has gone. To stop a stream it waits ten minutes
// for the server to answer, and only that news ends the wait.
func wake() { C.repeat_shutdown() }
