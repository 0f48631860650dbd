// An outside JACK client: it sends a script of MIDI to one port, and records two others.
//
//   outsider MIDI_PORT LEFT_PORT RIGHT_PORT FRAMES OUT.raw < script
//
// Each line of the script is "frame size byte...". OUT.raw gets the left channel and then
// the right, as floats, on the script's time scale. It prints the xruns that it saw, the
// playback latency of the sound card, and the buffer size.
#include <jack/jack.h>
#include <jack/midiport.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST = 1 << 20 };
static struct {
	long frame;
	int size;
	unsigned char *data;
} script[MOST];
static unsigned char bytes[4 * MOST];
static int events, next;
static jack_port_t *midi, *inputs[2];
static float *sound;
static long frames;
static atomic_long now;
static atomic_int started, xruns;

static int process(jack_nframes_t count, void *unused) {
	void *out = jack_port_get_buffer(midi, count);
	jack_midi_clear_buffer(out);
	if (!started || now >= frames) {
		return 0;
	}
	for (; next < events && script[next].frame < now + count; next++) {
		long at = script[next].frame - now;
		if (jack_midi_event_write(out, at < 0 ? 0 : at, script[next].data, script[next].size)) {
			break;
		}
	}
	long take = frames - now < count ? frames - now : count;
	for (int side = 0; side < 2; side++) {
		memcpy(sound + side * frames + now, jack_port_get_buffer(inputs[side], count), take * sizeof(float));
	}
	now += count;
	return 0;
}

static int xrun(void *unused) { return xruns += started, 0; }

int main(int argc, char **argv) {
	for (unsigned char *at = bytes; events < MOST && scanf("%ld %d", &script[events].frame, &script[events].size) == 2; events++) {
		script[events].data = at;
		for (int i = 0; i < script[events].size; i++) {
			if (at == bytes + sizeof bytes || scanf("%hhu", at++) != 1) {
				return 2;
			}
		}
	}
	char name[32]; // JACK 2 names a socket for it, whatever the server
	snprintf(name, sizeof name, "outsider-%d", getpid());
	jack_client_t *client = jack_client_open(name, JackNoStartServer, NULL);
	if (argc != 6 || !client) {
		return 2;
	}
	frames = atol(argv[4]);
	sound = calloc(2 * frames, sizeof(float));
	midi = jack_port_register(client, "midi", JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput, 0);
	inputs[0] = jack_port_register(client, "left", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0);
	inputs[1] = jack_port_register(client, "right", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0);
	jack_set_process_callback(client, process, NULL);
	jack_set_xrun_callback(client, xrun, NULL);
	if (jack_activate(client) || (events && jack_connect(client, jack_port_name(midi), argv[1])) ||
	    jack_connect(client, argv[2], jack_port_name(inputs[0])) || jack_connect(client, argv[3], jack_port_name(inputs[1]))) {
		return 3;
	}
	usleep(200000);
	for (started = 1; now < frames;) {
		usleep(10000);
	}
	jack_latency_range_t latency = {0, 0};
	jack_port_t *card = jack_port_by_name(client, "system:playback_1");
	if (card) {
		jack_port_get_latency_range(card, JackPlaybackLatency, &latency);
	}
	printf("%d %u %u\n", xruns, latency.max, jack_get_buffer_size(client));
	jack_client_close(client);
	FILE *file = fopen(argv[5], "wb");
	return !file || fwrite(sound, sizeof(float), 2 * frames, file) != 2 * frames || fclose(file);
}
