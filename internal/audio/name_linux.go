package audio

/*
#cgo pkg-config: portaudio-2.0
// Weak, since PortAudio may have been built without JACK.
extern int PaJack_SetClientName(const char *name) __attribute__((weak));
static void name_client(void) {
	if (PaJack_SetClientName) {
		PaJack_SetClientName("Aliquot-audio");
	}
}
*/
import "C"

func init() { C.name_client() }
