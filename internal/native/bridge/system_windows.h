// What the bridge needs of Windows. The handles are made for a child to inherit.
#pragma once
#include <stdbool.h>
#include <stdint.h>
#include <windows.h>

// Each side sleeps on its own bell.
typedef struct {
	intptr_t memory, bells[2];
} bridge_handles;

static inline int64_t bridge_now(void) {
	LARGE_INTEGER count, rate;
	QueryPerformanceCounter(&count);
	QueryPerformanceFrequency(&rate);
	return count.QuadPart / rate.QuadPart * 1000000000 + count.QuadPart % rate.QuadPart * 1000000000 / rate.QuadPart;
}

static inline bool bridge_has_cores(void) {
	SYSTEM_INFO system;
	GetSystemInfo(&system);
	return system.dwNumberOfProcessors > 1;
}

// Go's children inherit only the handles that are listed for them.
static inline void bridge_keep_to_itself(const bridge_handles *h) { (void)h; }

static inline bool bridge_make_handles(bridge_handles *h, size_t bytes) {
	SECURITY_ATTRIBUTES inherited = {sizeof inherited, NULL, TRUE};
	h->memory = (intptr_t)CreateFileMappingW(INVALID_HANDLE_VALUE, &inherited, PAGE_READWRITE, 0, (DWORD)bytes, NULL);
	for (int side = 0; side < 2; side++) {
		h->bells[side] = (intptr_t)CreateEventW(&inherited, FALSE, FALSE, NULL);
	}
	return h->memory && h->bells[0] && h->bells[1];
}

static inline void *bridge_map(const bridge_handles *h, size_t bytes) {
	return MapViewOfFile((HANDLE)h->memory, FILE_MAP_ALL_ACCESS, 0, 0, bytes);
}

static inline void bridge_release(const bridge_handles *h, void *memory, size_t bytes) {
	(void)bytes;
	if (memory) {
		UnmapViewOfFile(memory);
	}
	CloseHandle((HANDLE)h->memory);
	CloseHandle((HANDLE)h->bells[0]);
	CloseHandle((HANDLE)h->bells[1]);
}

static inline void bridge_ring(const bridge_handles *h, int side) { SetEvent((HANDLE)h->bells[side]); }

// Windows times a wait in whole milliseconds, so the last part of one is spent giving way.
static inline void bridge_sleep(const bridge_handles *h, int side, int64_t nanoseconds) {
	if (WaitForSingleObject((HANDLE)h->bells[side], (DWORD)(nanoseconds / 1000000)) != WAIT_OBJECT_0) {
		SwitchToThread();
	}
}

static inline void bridge_get_priority(int32_t *policy, int32_t *priority) {
	*policy = 0;
	*priority = GetThreadPriority(GetCurrentThread());
}

static inline void bridge_set_priority(int32_t policy, int32_t priority) {
	(void)policy;
	SetThreadPriority(GetCurrentThread(), priority > THREAD_PRIORITY_HIGHEST ? THREAD_PRIORITY_TIME_CRITICAL : priority);
}
