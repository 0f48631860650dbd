// A keyboard on ALSA's sequencer. It waits to be listened to, sends its arguments, and is unplugged.
//
//   keyboard NAME STEP...
//
// A step is three hex bytes such as 903c64, fe for active sensing, or wMILLISECONDS.
#include <alsa/asoundlib.h>

int main(int argc, char **argv) {
	snd_seq_t *seq;
	snd_midi_event_t *parser;
	snd_seq_port_info_t *info;
	if (argc < 2 || snd_seq_open(&seq, "default", SND_SEQ_OPEN_OUTPUT, 0) < 0 || snd_midi_event_new(8, &parser) < 0) {
		return 2;
	}
	snd_seq_set_client_name(seq, argv[1]);
	int port = snd_seq_create_simple_port(seq, "out", SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ, SND_SEQ_PORT_TYPE_MIDI_GENERIC);
	snd_seq_port_info_alloca(&info);
	for (int tries = 0; snd_seq_get_port_info(seq, port, info) < 0 || snd_seq_port_info_get_read_use(info) == 0; tries++) {
		if (tries > 600) {
			return 3;
		}
		usleep(100000);
	}
	usleep(500000);
	for (int i = 2; i < argc; i++) {
		unsigned char bytes[3];
		snd_seq_event_t event;
		if (argv[i][0] == 'w') {
			usleep(1000 * atoi(argv[i] + 1));
			continue;
		}
		snd_seq_ev_clear(&event);
		snd_midi_event_encode(parser, bytes, sscanf(argv[i], "%2hhx%2hhx%2hhx", bytes, bytes + 1, bytes + 2), &event);
		snd_seq_ev_set_source(&event, port);
		snd_seq_ev_set_subs(&event);
		snd_seq_ev_set_direct(&event);
		snd_seq_event_output_direct(seq, &event);
	}
	return 0;
}
