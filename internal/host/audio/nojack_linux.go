package audio

/*
#include <jack/types.h>
#include <stddef.h>

// PortAudio joins any JACK server as it starts, whatever device it plays, and then hangs or aborts once that server has gone.
// This comes before JACK's own function of the name, and keeps it out. Our own client looks the real one up.
jack_client_t *jack_client_open(const char *name, jack_options_t options, jack_status_t *status, ...) {
	if (status) {
		*status = JackFailure | JackServerFailed;
	}
	return NULL;
}
*/
import "C"
