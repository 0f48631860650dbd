// The plug-in as a host sees it. All sound and all decisions are the engine's: see internal/host/daw.
#pragma once
#include "DistrhoPlugin.hpp"
#include "player.hpp"

class Shell : public DISTRHO::Plugin {
public:
	Supervisor supervisor;
	Player player{supervisor};
	// For the editor: the load, and the sustain, sostenuto and soft pedals.
	std::atomic<float> meters[4] = {};

	Shell();

protected:
	const char *getLabel() const override { return "Aliquot"; }
	const char *getDescription() const override { return "A modelled piano that pedals like a grand."; }
	const char *getMaker() const override { return DISTRHO_PLUGIN_BRAND; }
	const char *getHomePage() const override { return DISTRHO_PLUGIN_URI; }
	const char *getLicense() const override { return "MIT"; }
	uint32_t getVersion() const override { return d_version(0, 2, 0); }
	int64_t getUniqueId() const override { return d_cconst('A', 'l', 'q', 't'); }

	void initAudioPort(bool input, uint32_t index, DISTRHO::AudioPort &port) override;
	void initParameter(uint32_t index, DISTRHO::Parameter &parameter) override;
	void initState(uint32_t index, DISTRHO::State &state) override;
	float getParameterValue(uint32_t index) const override;
	void setParameterValue(uint32_t index, float value) override;
	DISTRHO::String getState(const char *key) const override;
	void setState(const char *key, const char *value) override;
	void activate() override;
	void run(const float **inputs, float **outputs, uint32_t frames, const DISTRHO::MidiEvent *events, uint32_t count) override;
};
