//go:build cgo

#include "abi.h"
#include <stdio.h>

#ifdef _WIN32
#include <windows.h>
#define OPEN(library) ((void *)LoadLibraryExA(library, NULL, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS))
#define FIND(library, name) ((void *)GetProcAddress(library, name))
#else
#include <dlfcn.h>
#define OPEN(library) dlopen(library, RTLD_NOW)
#define FIND(library, name) dlsym(library, name)
#endif

// These are in stream.go.
int64_t aliquotSoundLength(uintptr_t stream);
int64_t aliquotSoundSeek(int64_t offset, int whence, uintptr_t stream);
int64_t aliquotSoundRead(void *to, int64_t size, uintptr_t stream);
int64_t aliquotSoundWrite(void *from, int64_t size, uintptr_t stream);

static int64_t tell(uintptr_t stream) { return aliquotSoundSeek(0, SEEK_CUR, stream); }

// This is SF_VIRTUAL_IO, with a handle in the place of its user's pointer.
static struct virtual_io {
	int64_t (*length)(uintptr_t stream);
	int64_t (*seek)(int64_t offset, int whence, uintptr_t stream);
	int64_t (*read)(void *to, int64_t size, uintptr_t stream);
	int64_t (*write)(void *from, int64_t size, uintptr_t stream);
	int64_t (*tell)(uintptr_t stream);
} through_go = {aliquotSoundLength, aliquotSoundSeek, aliquotSoundRead, aliquotSoundWrite, tell};

static struct {
	void *(*open)(struct virtual_io *io, int mode, snd_info *info, uintptr_t stream);
	const char *(*error)(void *file);
	int (*command)(void *file, int command, void *data, int size);
	int64_t (*seek)(void *file, int64_t frame, int whence);
	int64_t (*read)(void *file, float *to, int64_t frames);
	int64_t (*write)(void *file, const float *from, int64_t frames);
	int (*set_text)(void *file, int kind, const char *text);
	int (*close)(void *file);
} sf;

int snd_load(const char *library) {
	void *found = OPEN(library);
	if (!found) {
		return 0;
	}
	sf.open = FIND(found, "sf_open_virtual");
	sf.error = FIND(found, "sf_strerror");
	sf.command = FIND(found, "sf_command");
	sf.seek = FIND(found, "sf_seek");
	sf.read = FIND(found, "sf_readf_float");
	sf.write = FIND(found, "sf_writef_float");
	sf.set_text = FIND(found, "sf_set_string");
	sf.close = FIND(found, "sf_close");
	return sf.open && sf.error && sf.command && sf.seek && sf.read && sf.write && sf.set_text && sf.close;
}

void *snd_open(uintptr_t stream, int mode, snd_info *info) { return sf.open(&through_go, mode, info, stream); }

const char *snd_error(void *file) { return sf.error(file); }

int snd_command(void *file, int command, void *data, int size) { return sf.command(file, command, data, size); }

int64_t snd_seek(void *file, int64_t frame) { return sf.seek(file, frame, SEEK_SET); }

int64_t snd_read(void *file, float *to, int64_t frames) { return sf.read(file, to, frames); }

int64_t snd_write(void *file, const float *from, int64_t frames) { return sf.write(file, from, frames); }

int snd_set_text(void *file, int kind, const char *text) { return sf.set_text(file, kind, text); }

int snd_close(void *file) { return sf.close(file); }
