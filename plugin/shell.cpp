#include "shell.hpp"
#include <cmath>

using namespace DISTRHO;

// LV2 tells of a bounce through one more port, which the Makefile marks as the free-wheeling one.
#ifdef DISTRHO_PLUGIN_TARGET_LV2
constexpr uint32_t PARAMETERS = KNOB_COUNT + 1;
#else
constexpr uint32_t PARAMETERS = KNOB_COUNT;
#endif

// The engine takes blocks of any size for one block of its own, and says if its voice adds to that.
constexpr uint32_t USUAL_LATENCY = 32;

Shell::Shell() : Plugin(PARAMETERS, 0, 1) { setLatency(USUAL_LATENCY); }

void Shell::initAudioPort(bool input, uint32_t index, AudioPort &port) {
	port.groupId = kPortGroupStereo;
	Plugin::initAudioPort(input, index, port);
}

void Shell::initParameter(uint32_t index, Parameter &parameter) {
	if (index == KNOB_COUNT) {
		parameter.hints = kParameterIsBoolean | kParameterIsInteger, parameter.symbol = "freewheel", parameter.name = "Free-wheeling";
		return;
	}
	const Knob &knob = KNOBS[index];
	parameter.hints = kParameterIsAutomatable;
	parameter.symbol = knob.symbol, parameter.name = knob.title, parameter.unit = knob.unit, parameter.description = knob.help;
	parameter.ranges = ParameterRanges(static_cast<float>(knob.usual), static_cast<float>(knob.low), static_cast<float>(knob.high));
}

void Shell::initState(uint32_t, State &state) { state.key = "preset", state.label = "Preset", state.hints = kStateIsOnlyForDSP; }

float Shell::getParameterValue(uint32_t index) const { return index < KNOB_COUNT ? supervisor.values[index].now.load() : 0; }

void Shell::setParameterValue(uint32_t index, float value) {
	if (index == KNOB_COUNT) {
		supervisor.offline = value > 0;
	} else if (index < KNOB_COUNT && std::isfinite(value)) {
		Supervisor::Value &knob = supervisor.values[index];
		knob.now = value, knob.touched = true, knob.dirty = true;
	}
}

String Shell::getState(const char *) const { return String(supervisor.last("state").c_str()); }

void Shell::setState(const char *, const char *value) { supervisor.restore(value); }

// The engine starts here, and not before, so that a scan starts none.
void Shell::activate() {
	supervisor.start(std::lround(getSampleRate()), getBufferSize());
	player.reset();
	if (supervisor.linked && bridge_ready(&supervisor.link)) {
		setLatency(supervisor.link.block->latency);
	}
}

void Shell::run(const float **, float **outputs, uint32_t frames, const MidiEvent *events, uint32_t count) {
	for (uint32_t done = 0, next = 0; done < frames; done += BRIDGE_FRAMES) {
		const uint32_t part = std::min<uint32_t>(frames - done, BRIDGE_FRAMES);
		for (; next < count && (events[next].frame < done + part || done + part == frames); next++) {
			const MidiEvent &event = events[next];
			player.hear(std::max(event.frame, done) - done, event.size > MidiEvent::kDataSize ? event.dataExt : event.data, event.size);
		}
		float *const out[2] = {outputs[0] + done, outputs[1] + done};
		player.play(out, part, getSampleRate(), getBufferSize(), getTimePosition().playing);
	}
	if (supervisor.linked && bridge_ready(&supervisor.link)) {
		const bridge_block &block = *supervisor.link.block;
		setLatency(block.latency);
		meters[0] = block.load, meters[1] = block.sustain, meters[2] = block.sostenuto, meters[3] = block.soft;
	}
#if DISTRHO_PLUGIN_WANT_PARAMETER_VALUE_CHANGE_REQUEST
	for (uint32_t i = 0; i < KNOB_COUNT; i++) {
		if (supervisor.values[i].moved.exchange(false)) {
			requestParameterValueChange(i, supervisor.values[i].now);
		}
	}
#endif
}

void aliquotSetOffline(void *plugin, bool offline) { static_cast<Shell *>(static_cast<Plugin *>(plugin))->supervisor.offline = offline; }

void aliquotReset(void *plugin) { static_cast<Shell *>(static_cast<Plugin *>(plugin))->player.reset(); }

Plugin *DISTRHO::createPlugin() { return new Shell(); }
