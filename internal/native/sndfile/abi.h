// What we use of libsndfile's binary interface. It is loaded when it is first needed, so neither
// its header nor the library is needed to build Aliquot or to run it.
#include <stdint.h>

typedef struct {
	int64_t frames;
	int rate, channels, format, sections, seekable;
} snd_info;

typedef struct {
	int mode;
	uint32_t start, end, count;
} snd_loop;

typedef struct {
	int gain;
	char note, detune, velocities[2], keys[2];
	int loop_count;
	snd_loop loops[16];
} snd_instrument;

// snd_load loads the library, and returns whether it has all that we call.
int snd_load(const char *library);

// snd_open reads or writes through the Go stream that a handle stands for.
void *snd_open(uintptr_t stream, int mode, snd_info *info);
const char *snd_error(void *file);
int snd_command(void *file, int command, void *data, int size);
int64_t snd_seek(void *file, int64_t frame);
int64_t snd_read(void *file, float *to, int64_t frames);
int64_t snd_write(void *file, const float *from, int64_t frames);
int snd_set_text(void *file, int kind, const char *text);
int snd_close(void *file);
