// One instance of a CLAP plug-in, from loading its library to unloading it.
#pragma once
#include <algorithm>
#include <clap/entry.h>
#include <clap/ext/gui.h>
#include <clap/ext/latency.h>
#include <clap/ext/params.h>
#include <clap/ext/state.h>
#include <clap/ext/timer-support.h>
#include <clap/plugin-factory.h>
#include <cstring>
#include <dlfcn.h>
#include <fstream>
#include <iomanip>
#include <sstream>
#include <utility>
#include <vector>
#include <X11/Xlib.h>

constexpr uint32_t MOST_FRAMES = 4096;

union Event {
	clap_event_header_t header;
	clap_event_midi_t midi;
	clap_event_param_value_t param;
};

inline void need(bool met, const char *what) {
	if (!met) {
		std::fprintf(stderr, "the host needs %s\n", what);
		std::_Exit(1);
	}
}

class Instance {
public:
	double rate = 0;
	std::string heard; // the plug-in's events, as begin:ID, ID=VALUE and end:ID

	explicit Instance(const std::string &path) : library(dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL)) {
		need(library != nullptr, "a library");
		entry = static_cast<const clap_plugin_entry_t *>(dlsym(library, "clap_entry"));
		need(entry != nullptr && entry->init(path.c_str()), "an entry");
		const auto *factory = static_cast<const clap_plugin_factory_t *>(entry->get_factory(CLAP_PLUGIN_FACTORY_ID));
		plugin = factory->create_plugin(factory, &host, "io.github.aliquot-piano.aliquot");
		need(plugin != nullptr && plugin->init(plugin), "a plug-in");
	}

	~Instance() {
		if (display) {
			extension<clap_plugin_gui_t>(CLAP_EXT_GUI)->destroy(plugin);
			XCloseDisplay(display);
		}
		deactivate();
		plugin->destroy(plugin);
		entry->deinit();
		dlclose(library);
	}

	Instance(const Instance &) = delete;
	Instance &operator=(const Instance &) = delete;

	// activate returns the latency. A live host never asks for the render extension.
	uint32_t activate(double newRate, bool offline) {
		struct Render {
			bool (*needsRealTime)(const clap_plugin_t *);
			bool (*set)(const clap_plugin_t *, int32_t mode);
		};
		deactivate();
		need(!offline || extension<Render>("clap.render")->set(plugin, 1), "to bounce");
		rate = newRate;
		need(plugin->activate(plugin, rate, 1, MOST_FRAMES) && plugin->start_processing(plugin), "to activate");
		return extension<clap_plugin_latency_t>(CLAP_EXT_LATENCY)->get(plugin);
	}

	// setMetre gives every later block a transport in that metre.
	void setMetre(uint16_t numerator, uint16_t denominator) {
		transport.flags = CLAP_TRANSPORT_HAS_BEATS_TIMELINE | CLAP_TRANSPORT_HAS_TIME_SIGNATURE;
		transport.tsig_num = numerator;
		transport.tsig_denom = denominator;
	}

	void reset() { plugin->reset(plugin); }

	void process(float *left, float *right, uint32_t frames, std::vector<Event> &events) { // NOLINT(readability-non-const-parameter)
		using Events = std::vector<Event>;
		const clap_input_events_t in = {
			&events, [](const clap_input_events_t *list) { return static_cast<uint32_t>(static_cast<Events *>(list->ctx)->size()); },
			[](const clap_input_events_t *list, uint32_t i) -> const clap_event_header_t * {
				return &(*static_cast<Events *>(list->ctx))[i].header;
			}};
		const clap_output_events_t out = {this, hear};
		float *sides[] = {left, right};
		clap_audio_buffer_t buffer = {sides, nullptr, 2, 0, 0};
		const clap_process_t call = {-1, frames, transport.flags ? &transport : nullptr, nullptr, &buffer, 0, 1, &in, &out};
		need(plugin->process(plugin, &call) != CLAP_PROCESS_ERROR, "a block");
	}

	// The streams take and give a little at a time, as CLAP allows.
	void save(const std::string &path) {
		std::ofstream file(path, std::ios::binary);
		const clap_ostream_t stream = {&file, [](const clap_ostream_t *to, const void *data, uint64_t size) {
										   const int64_t part = std::min(static_cast<int64_t>(size), SIP);
										   static_cast<std::ofstream *>(to->ctx)->write(static_cast<const char *>(data), part);
										   return part;
									   }};
		need(extension<clap_plugin_state_t>(CLAP_EXT_STATE)->save(plugin, &stream), "to save");
	}

	void restore(const std::string &path) {
		std::ifstream file(path, std::ios::binary);
		const clap_istream_t stream = {&file, [](const clap_istream_t *from, void *data, uint64_t size) -> int64_t {
										   return static_cast<std::ifstream *>(from->ctx)
			                                   ->read(static_cast<char *>(data), std::min(static_cast<int64_t>(size), SIP))
			                                   .gcount();
									   }};
		need(extension<clap_plugin_state_t>(CLAP_EXT_STATE)->load(plugin, &stream), "to restore");
	}

	double value(clap_id id) {
		double now = 0;
		need(extension<clap_plugin_params_t>(CLAP_EXT_PARAMS)->get_value(plugin, id, &now), "a value");
		return now;
	}

	// show opens the editor at the screen's corner, and returns its width and height.
	std::string show(double scale) {
		const auto *gui = extension<clap_plugin_gui_t>(CLAP_EXT_GUI);
		uint32_t width = 0, height = 0;
		display = XOpenDisplay(nullptr);
		need(display && gui->create(plugin, CLAP_WINDOW_API_X11, false) && gui->set_scale(plugin, scale) &&
		         gui->get_size(plugin, &width, &height),
		     "an editor");
		clap_window_t parent = {CLAP_WINDOW_API_X11, {}};
		parent.x11 = XCreateSimpleWindow(display, DefaultRootWindow(display), 0, 0, width, height, 0, 0, 0);
		XMapWindow(display, parent.x11);
		XSync(display, False);
		need(gui->set_parent(plugin, &parent) && gui->show(plugin), "to show the editor");
		return std::to_string(width) + " " + std::to_string(height);
	}

	void tick() {
		if (timed) {
			extension<clap_plugin_timer_support_t>(CLAP_EXT_TIMER_SUPPORT)->on_timer(plugin, 1);
		}
	}

private:
	static constexpr int64_t SIP = 100;

	void *library;
	const clap_plugin_entry_t *entry = nullptr;
	const clap_plugin_t *plugin = nullptr;
	const clap_host_t host = {CLAP_VERSION, this, "Aliquot's tests", "", "", "1", offer, ignore, ignore, ignore};
	clap_event_transport_t transport{};
	Display *display = nullptr;
	bool timed = false;

	template <typename Kind> const Kind *extension(const char *id) {
		const void *found = plugin->get_extension(plugin, id);
		need(found != nullptr, id);
		return static_cast<const Kind *>(found);
	}

	void deactivate() {
		if (rate > 0) {
			plugin->stop_processing(plugin);
			plugin->deactivate(plugin);
		}
	}

	static void ignore(const clap_host_t *) {}

	static bool setTimed(const clap_host_t *host, bool timed) {
		static_cast<Instance *>(host->host_data)->timed = timed;
		return true;
	}

	static const void *offer(const clap_host_t *, const char *id) {
		static const clap_host_timer_support_t timers = {
			[](const clap_host_t *host, uint32_t, clap_id *timer) { return *timer = 1, setTimed(host, true); },
			[](const clap_host_t *host, clap_id) { return setTimed(host, false); }};
		static const clap_host_gui_t gui = {ignore, [](const clap_host_t *, uint32_t, uint32_t) { return true; }, nullptr, nullptr,
		                                    [](const clap_host_t *, bool) {}};
		return std::strcmp(id, CLAP_EXT_TIMER_SUPPORT) == 0 ? static_cast<const void *>(&timers)
		       : std::strcmp(id, CLAP_EXT_GUI) == 0         ? &gui
		                                                    : nullptr;
	}

	static bool hear(const clap_output_events_t *list, const clap_event_header_t *header) {
		const auto *event = reinterpret_cast<const clap_event_param_value_t *>(header);
		std::ostringstream word;
		if (header->type == CLAP_EVENT_PARAM_VALUE) {
			word << event->param_id << "=" << event->value << " ";
		} else {
			word << (header->type == CLAP_EVENT_PARAM_GESTURE_BEGIN ? "begin:" : "end:") << event->param_id << " ";
		}
		static_cast<Instance *>(list->ctx)->heard += word.str();
		return true;
	}
};
