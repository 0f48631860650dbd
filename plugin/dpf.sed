# Mends a copy of the DISTRHO Plugin Framework 1.6. Each rule leaves a mark, and the Makefile counts them.

# A fast run in a long block can have more than 512 events.
s|\(kMaxMidiEvents = \)512;|\12048; /* mended */|

# VST3 cuts velocities and controllers down to the whole number below, where it should round.
s|(int)(\([A-Za-z.]*\) \* 127)|(int)(\1 * 127 + 0.5) /* mended */|
# It lets a full bend up wrap round to a full bend down.
s|std::min(16384, (int)(normalized \* 16384))|std::min(16383, (int)(normalized * 16383 + 0.5)) /* mended */|
# It puts a controller after the block's first event, whatever its time.
s|for (; event2 != nullptr; event2 = event2->next)$|while (event2->next->sampleOffset <= sampleOffset) event2 = event2->next; while (false) /* mended */|
# It takes the first parameter for the last controller, so the host reads the volume as its lowest.
s|rindex <= kVst3InternalParameterMidiCC_end|rindex < kVst3InternalParameterMidiCC_end /* mended */|
# A host that restores every parameter sets every controller to 0, the channels' volumes too. That is no MIDI.
s|if (canAppendMoreEvents && rindex|if (count < 130 * 16 /* mended */ \&\& canAppendMoreEvents \&\& rindex|
# It offers its 2080 controllers for automation before any knob, and Ardour automates only the first 512.
s|info->flags = V3_PARAM_CAN_AUTOMATE . V3_PARAM_IS_HIDDEN;|info->flags = V3_PARAM_IS_HIDDEN; /* mended */|
# It does not pass on that a bounce is under way.
s|DISTRHO_SAFE_ASSERT_RETURN(data->symbolic_sample_size == V3_SAMPLE_32, V3_INVALID_ARG);|& aliquotSetOffline(fPlugin.getInstancePointer(), data->process_mode == V3_OFFLINE); /* mended */|
# It tells the host of a new latency with the old one's value.
/^    void updateParametersFromProcessing(/,/^    }/s|fLastKnownLatency = latency;|fCachedParameterValues[kVst3InternalParameterLatency] = & /* mended */|

# CLAP has no render extension, which tells of a bounce.
s|^static CLAP_ABI const void\* clap_plugin_get_extension(.*|#include "clap_render.hpp" /* mended */\n&|
s|^    if (std::strcmp(id, CLAP_EXT_PARAMS) == 0)|    if (std::strcmp(id, "clap.render") == 0) return \&CLAP_RENDER; /* mended */\n&|
s|^    void onMainThread()|    void *shell() { return fPlugin.getInstancePointer(); } /* mended */\n&|
# It asks for a restart in the first block, to report a latency that it had from the start.
s|fLastKnownLatency(0),|fLastKnownLatency(fPlugin.getLatency()), /* mended */|
# It calls the host's latency extension even if there is none.
s|^\( *\)\(fHostExtensions.latency->changed(fHost);\)|\1if (fHostExtensions.latency) \2 /* mended */|
# It takes events of other kinds for MIDI, and drops system exclusive messages.
s|^\( *\)case CLAP_EVENT_TRANSPORT:|& break; /* mended */|
s|^\( *\)case CLAP_EVENT_MIDI_SYSEX:|& if (auto *x = (const clap_event_midi_sysex_t *)event; x->size > MidiEvent::kDataSize \&\& fMidiEventCount < kMaxMidiEvents) fMidiEvents[fMidiEventCount++] = {event->time, x->size, {}, x->buffer}; break; /* mended */|
# It never tells the host of a parameter that the plug-in has changed.
/^    void flushParameters(/,/^    }/s|if (fPlugin.isParameterOutputOrTrigger(i))|/* mended */|
# It gives such a change to one key of one channel, where -1 stands for all.
s|0, nullptr, 0, 0, 0, 0, 0.0$|0, nullptr, -1, -1, -1, -1, 0.0 /* mended */|
# It ignores the host's call to end all sound.
s|^\(static CLAP_ABI void clap_plugin_reset(const clap_plugin_t\*\))|\1 plugin) { aliquotReset(static_cast<PluginCLAP *>(plugin->plugin_data)->shell()); } /* mended */\n[[maybe_unused]] static void unusedReset()|

# Both read a saved parameter by the host's locale, so that 0.7 is 0 in German.
s|fvalue = std::atof(value.buffer());|{ const ScopedSafeLocale plain; & } /* mended */|
# Both start the state again where a stream takes only a part of it.
s|\(->write(stream, .*buffer)\?\), size - wrtntotal\(.*\)|\1 + wrtntotal, size - wrtntotal\2 /* mended */|
# Both take the end of a short read for the end of a word.
s|if (buffer\[i\] == '\\0')|if (i < read \&\& buffer[i] == 0) /* mended */|
# Both leave the screen's scale out of the size that they give before the window is open.
s|\( = DISTRHO_UI_DEFAULT_[A-Z]*\);|\1 * (scaleFactor > 0 ? scaleFactor : 1) + 0.5; /* mended */|
# Both divide by the length of a bar, which they take for 0 in a bar of 1/8 or 3/16, or where the host gives no metre.
# That kills the host. We read only whether the transport plays, so bars and beats are never worked out.
s|if ((ctx->state & (V3_PROCESS_CTX_PROJECT_TIME_VALID.V3_PROCESS_CTX_TIME_SIG_VALID)) == .*|if (false) /* mended */|
s|if ((transport->flags & (CLAP_TRANSPORT_HAS_BEATS_TIMELINE.CLAP_TRANSPORT_HAS_TIME_SIGNATURE)) == .*|if (false) /* mended */|
