// A small VST3 host: vst3host PLUGIN OUT. It bounces two seconds at 48 kHz as stereo floats, and prints the latency.
// Middle C is struck at 0.1 s, caught by the pedal at 0.25 s and let go at 0.5 s; the pedal goes half way up at 1 s.
typedef struct v3_event_handler v3_event_handler; // the headers forget that C needs these two
typedef struct v3_timer_handler v3_timer_handler;
#include <travesty/audio_processor.h>
#include <travesty/component.h>
#include <travesty/edit_controller.h>
#include <travesty/factory.h>
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

enum { RATE = 48000, BLOCK = 500, KEY = 60, VELOCITY = 90, SUSTAIN = 64 };
enum { STRIKE = RATE / 10, PRESS = RATE / 4, RELEASE = RATE / 2, LIFT = RATE, END = 2 * RATE };

static int32_t start; // of the block
static v3_param_id pedal;

static void need(bool met, const char *what) {
	if (!met) {
		fprintf(stderr, "the host needs %s\n", what);
		exit(1);
	}
}

static bool due(int32_t frame) { return frame >= start && frame < start + BLOCK; }

static uint32_t V3_API count_events(void *self) { return due(STRIKE) || due(RELEASE); }

static v3_result V3_API get_event(void *self, int32_t index, struct v3_event *event) {
	if (due(STRIKE)) {
		*event = (struct v3_event){
			.sample_offset = STRIKE - start, .type = V3_EVENT_NOTE_ON, .note_on = {.pitch = KEY, .velocity = VELOCITY / 127.0F}};
	} else {
		*event = (struct v3_event){
			.sample_offset = RELEASE - start, .type = V3_EVENT_NOTE_OFF, .note_off = {.pitch = KEY, .velocity = 64 / 127.0F}};
	}
	return V3_OK;
}

static v3_param_id V3_API get_id(void *self) { return pedal; }

static int32_t V3_API count_moves(void *self) { return due(PRESS) || due(LIFT); }

static v3_result V3_API get_point(void *self, int32_t index, int32_t *offset, double *value) {
	*offset = (due(PRESS) ? PRESS : LIFT) - start;
	*value = due(PRESS) ? 1 : 60 / 127.0;
	return V3_OK;
}

static struct v3_param_value_queue **V3_API get_queue(void *self, int32_t index) {
	static struct v3_param_value_queue table = {.get_param_id = get_id, .get_point_count = count_moves, .get_point = get_point},
									   *queue = &table;
	return &queue;
}

static void bounce(struct v3_audio_processor **processor, FILE *out) {
	struct v3_event_list event_table = {.get_event_count = count_events, .get_event = get_event}, *events = &event_table;
	struct v3_param_changes change_table = {.get_param_count = count_moves, .get_param_data = get_queue}, *changes = &change_table;
	float left[BLOCK], right[BLOCK], *sides[] = {left, right};
	struct v3_audio_bus_buffers bus = {.num_channels = 2, .channel_buffers_32 = sides};
	struct v3_process_data data = {V3_OFFLINE, V3_SAMPLE_32, BLOCK, 0, 1, NULL, &bus, &changes, NULL, &events, NULL, NULL};
	for (start = 0; start < END; start += BLOCK) {
		need((*processor)->process(processor, &data) == V3_OK, "a block");
		for (int t = 0; t < BLOCK; t++) {
			fwrite((float[]){left[t], right[t]}, sizeof(float), 2, out);
		}
	}
}

int wmain(int count, wchar_t **args) {
	need(count == 3, "a plug-in and a file");
	HMODULE library = LoadLibraryW(args[1]);
	need(library && ((bool (*)(void))GetProcAddress(library, "InitDll"))(), "a library");
	struct v3_plugin_factory **factory = ((struct v3_plugin_factory * *(*)(void)) GetProcAddress(library, "GetPluginFactory"))();
	struct v3_class_info info;
	struct v3_component **component = NULL;
	struct v3_audio_processor **processor = NULL;
	struct v3_edit_controller **controller = NULL;
	struct v3_midi_mapping **mapping = NULL;
	need((*factory)->get_class_info(factory, 0, &info) == V3_OK, "a class");
	need((*factory)->create_instance(factory, info.class_id, v3_component_iid, (void **)&component) == V3_OK, "a component");
	need((*component)->initialize(component, NULL) == V3_OK, "to initialize");
	need((*component)->query_interface(component, v3_audio_processor_iid, (void **)&processor) == V3_OK, "a processor");
	need((*component)->query_interface(component, v3_edit_controller_iid, (void **)&controller) == V3_OK, "a controller");
	need((*controller)->query_interface(controller, v3_midi_mapping_iid, (void **)&mapping) == V3_OK, "a MIDI mapping");
	need((*mapping)->get_midi_controller_assignment(mapping, 0, 0, SUSTAIN, &pedal) == V3_TRUE, "a pedal");
	struct v3_process_setup setup = {V3_OFFLINE, V3_SAMPLE_32, BLOCK, RATE};
	need((*processor)->setup_processing(processor, &setup) == V3_OK, "to set up");
	(*component)->activate_bus(component, V3_AUDIO, V3_OUTPUT, 0, true);
	need((*component)->set_active(component, true) == V3_OK && (*processor)->set_processing(processor, true) == V3_OK, "to activate");
	printf("%u\n", (*processor)->get_latency_samples(processor));

	FILE *out = _wfopen(args[2], L"wb");
	need(out != NULL, "a file");
	bounce(processor, out);
	fclose(out);

	(*processor)->set_processing(processor, false);
	(*component)->set_active(component, false);
	(*mapping)->unref(mapping);
	(*controller)->unref(controller);
	(*processor)->unref(processor);
	(*component)->terminate(component);
	(*component)->unref(component);
	(*factory)->unref(factory);
	((bool (*)(void))GetProcAddress(library, "ExitDll"))();
	return !FreeLibrary(library);
}
