//go:build linux && cgo

#include "library.h"
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#ifndef RTLD_DEEPBIND
#define RTLD_DEEPBIND 0
#endif

static void ignore(const char *message) { (void)message; }

const library *library_load(const char *path) {
	// PortAudio brings JACK's own library in, and PipeWire's must not call that one's functions for its own.
	void *file = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
	library *jack = file ? calloc(1, sizeof *jack) : NULL;
	if (!jack) {
		return NULL;
	}
	bool whole = true;
#define FIND(name) \
	jack->name = dlsym(file, "jack_" #name); \
	whole = whole && (jack->name || strcmp(#name, "get_version_string") == 0); // which JACK 1 lacks
	JACK(FIND)
	if (!whole) {
		free(jack);
		return NULL;
	}
	jack->pipewire = jack->get_version_string && strstr(jack->get_version_string(), "PipeWire");
	if (!getenv("ALIQUOT_DEBUG")) {
		jack->set_error_function(ignore);
		jack->set_info_function(ignore);
	}
	return jack;
}
