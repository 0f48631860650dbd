// What the DISTRHO Plugin Framework is told of the plug-in. Hosts find it again by these identifiers, so they never change.
#pragma once

#define DISTRHO_PLUGIN_BRAND "Aliquot"
#define DISTRHO_PLUGIN_NAME "Aliquot"
#define DISTRHO_PLUGIN_URI "https://github.com/aliquot-piano/aliquot"
#define DISTRHO_PLUGIN_CLAP_ID "io.github.aliquot-piano.aliquot"
#define DISTRHO_PLUGIN_CLAP_FEATURES "instrument", "synthesizer", "stereo"
#define DISTRHO_PLUGIN_LV2_CATEGORY "lv2:InstrumentPlugin"
#define DISTRHO_PLUGIN_VST3_CATEGORIES "Instrument|Piano|Stereo"

#define DISTRHO_PLUGIN_IS_SYNTH 1
#define DISTRHO_PLUGIN_NUM_INPUTS 0
#define DISTRHO_PLUGIN_NUM_OUTPUTS 2
#define DISTRHO_PLUGIN_WANT_LATENCY 1
#define DISTRHO_PLUGIN_WANT_STATE 1
#define DISTRHO_PLUGIN_WANT_FULL_STATE 1
#define DISTRHO_PLUGIN_WANT_TIMEPOS 1

#ifndef DISTRHO_PLUGIN_TARGET_LV2 // whose hosts hear of a change from the editor alone
#define DISTRHO_PLUGIN_WANT_PARAMETER_VALUE_CHANGE_REQUEST 1
#endif

#define DISTRHO_PLUGIN_HAS_UI 1
#define DISTRHO_PLUGIN_WANT_DIRECT_ACCESS 1
#define DISTRHO_UI_USE_NANOVG 1
#define DISTRHO_UI_DEFAULT_WIDTH 660
#define DISTRHO_UI_DEFAULT_HEIGHT 380

// The framework calls these where dpf.sed has taught it to.
void aliquotSetOffline(void *plugin, bool offline);
void aliquotReset(void *plugin);
