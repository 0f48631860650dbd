// CLAP's render extension, which dpf.sed adds to the framework's CLAP wrapper.
#pragma once

static const struct {
	bool(CLAP_ABI *needsRealTime)(const clap_plugin_t *);
	bool(CLAP_ABI *set)(const clap_plugin_t *, int32_t mode);
} CLAP_RENDER = {
	[](const clap_plugin_t *) { return false; },
	[](const clap_plugin_t *plugin, int32_t mode) {
		constexpr int32_t OFFLINE = 1;
		aliquotSetOffline(static_cast<PluginCLAP *>(plugin->plugin_data)->shell(), mode == OFFLINE);
		return true;
	},
};
