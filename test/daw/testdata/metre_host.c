// A small VST3 host: metre_host PLUGIN NUMERATOR DENOMINATOR. It bounces middle C in that metre, and prints the peak.
typedef struct v3_event_handler v3_event_handler; // The headers forget that C needs these two.
typedef struct v3_timer_handler v3_timer_handler;
#include <travesty/audio_processor.h>
#include <travesty/component.h>
#include <travesty/factory.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

enum { RATE = 48000, BLOCK = 500, END = RATE / 4, KEY = 60 };

static int32_t start; // The first frame of the block.

static void need(bool met, const char *what) {
	if (!met) {
		fprintf(stderr, "the host needs %s\n", what);
		_Exit(1);
	}
}

static uint32_t V3_API count_events(void *self) { return start == BLOCK; }

static v3_result V3_API get_event(void *self, int32_t index, struct v3_event *event) {
	*event = (struct v3_event){.type = V3_EVENT_NOTE_ON, .note_on = {.pitch = KEY, .velocity = 1}};
	return V3_OK;
}

static v3_result V3_API add_point(void *self, int32_t offset, double value, int32_t *index) {
	*index = 0;
	return V3_OK;
}

// The plug-in's meters go into a queue that keeps nothing.
static struct v3_param_value_queue **V3_API add_queue(void *self, v3_param_id *id, int32_t *index) {
	static struct v3_param_value_queue table = {.add_point = add_point}, *queue = &table;
	*index = 0;
	return &queue;
}

static float bounce(struct v3_audio_processor **processor, struct v3_process_context *context) {
	struct v3_event_list event_table = {.get_event_count = count_events, .get_event = get_event}, *events = &event_table;
	struct v3_param_changes change_table = {.add_param_data = add_queue}, *changes = &change_table;
	float left[BLOCK] = {0}, right[BLOCK] = {0}, *sides[] = {left, right}, peak = 0;
	struct v3_audio_bus_buffers bus = {.num_channels = 2, .channel_buffers_32 = sides};
	struct v3_process_data data = {V3_OFFLINE, V3_SAMPLE_32, BLOCK, 0, 1, NULL, &bus, NULL, &changes, &events, NULL, context};
	for (start = 0; start < END; start += BLOCK) {
		need((*processor)->process(processor, &data) == V3_OK, "a block");
		for (int t = 0; t < BLOCK; t++) {
			peak = left[t] > peak ? left[t] : peak;
		}
	}
	return peak;
}

int main(int count, char **args) {
	need(count == 4, "a plug-in and a metre");
	void *library = dlopen(args[1], RTLD_NOW);
	need(library && ((bool (*)(void *))dlsym(library, "ModuleEntry"))(library), "a library");
	struct v3_plugin_factory **factory = ((struct v3_plugin_factory * *(*)(void)) dlsym(library, "GetPluginFactory"))();
	struct v3_class_info info;
	struct v3_component **component = NULL;
	struct v3_audio_processor **processor = NULL;
	need((*factory)->get_class_info(factory, 0, &info) == V3_OK, "a class");
	need((*factory)->create_instance(factory, info.class_id, v3_component_iid, (void **)&component) == V3_OK, "a component");
	need((*component)->initialize(component, NULL) == V3_OK, "to initialize");
	need((*component)->query_interface(component, v3_audio_processor_iid, (void **)&processor) == V3_OK, "a processor");
	struct v3_process_setup setup = {V3_OFFLINE, V3_SAMPLE_32, BLOCK, RATE};
	need((*processor)->setup_processing(processor, &setup) == V3_OK, "to set up");
	(*component)->activate_bus(component, V3_AUDIO, V3_OUTPUT, 0, true);
	need((*component)->set_active(component, true) == V3_OK && (*processor)->set_processing(processor, true) == V3_OK, "to activate");

	struct v3_process_context context = {
		.state = V3_PROCESS_CTX_PLAYING | V3_PROCESS_CTX_PROJECT_TIME_VALID | V3_PROCESS_CTX_TIME_SIG_VALID,
		.project_time_quarters = 1,
		.time_sig_numerator = (int32_t)strtol(args[2], NULL, 0),
		.time_sig_denom = (int32_t)strtol(args[3], NULL, 0),
	};
	printf("%f\n", bounce(processor, &context));

	(*processor)->set_processing(processor, false);
	(*component)->set_active(component, false);
	(*processor)->unref(processor);
	(*component)->terminate(component);
	(*component)->unref(component);
	(*factory)->unref(factory);
	return 0;
}
