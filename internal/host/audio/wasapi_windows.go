//go:build !nodevices

package audio

/*
#cgo pkg-config: portaudio-2.0
#cgo LDFLAGS: -Wl,--wrap=Pa_OpenStream
#include <pa_win_wasapi.h>

static int exclusive;

static void set_exclusive(int on) { exclusive = on; }

__typeof__(Pa_OpenStream) __real_Pa_OpenStream;

// The Go binding cannot pass WASAPI's own options, so the linker sends its call through here.
PaError __wrap_Pa_OpenStream(PaStream **stream, const PaStreamParameters *in, const PaStreamParameters *out, double rate,
                             unsigned long frames, PaStreamFlags flags, PaStreamCallback *callback, void *user) {
	PaWasapiStreamInfo options = {.size = sizeof options, .hostApiType = paWASAPI, .version = 1,
	                              .flags = paWinWasapiThreadPriority | (exclusive ? paWinWasapiExclusive : 0),
	                              .threadPriority = eThreadPriorityProAudio};
	PaStreamParameters ours;
	const PaDeviceInfo *device = out ? Pa_GetDeviceInfo(out->device) : NULL;
	if (device && Pa_GetHostApiInfo(device->hostApi)->type == paWASAPI) {
		ours = *out;
		ours.hostApiSpecificStreamInfo = &options;
		out = &ours;
	}
	return __real_Pa_OpenStream(stream, in, out, rate, frames, flags, callback, user);
}
*/
import "C"

// setExclusive chooses the mode of the next stream. It is for PortAudio's thread.
func setExclusive(on bool) {
	if on {
		C.set_exclusive(1)
	} else {
		C.set_exclusive(0)
	}
}
