// What the bridge needs of Linux and macOS. The bell is a pair of sockets, since macOS has no timed semaphore.
#pragma once
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#ifndef MSG_NOSIGNAL
#define MSG_NOSIGNAL 0
#endif

// Each side sleeps on its own bell.
typedef struct {
	intptr_t memory, bells[2];
} bridge_handles;

static inline int64_t bridge_now(void) {
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

static inline bool bridge_has_cores(void) { return sysconf(_SC_NPROCESSORS_ONLN) > 1; }

static inline void bridge_keep_to_itself(const bridge_handles *h) {
	fcntl((int)h->memory, F_SETFD, FD_CLOEXEC);
	fcntl((int)h->bells[0], F_SETFD, FD_CLOEXEC);
	fcntl((int)h->bells[1], F_SETFD, FD_CLOEXEC);
}

static inline bool bridge_make_handles(bridge_handles *h, size_t bytes) {
	int pair[2] = {-1, -1};
#ifdef __linux__
	h->memory = memfd_create("aliquot-bridge", MFD_CLOEXEC);
	socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair);
#else
	char name[32];
	snprintf(name, sizeof name, "/aliquot-%llx", (unsigned long long)(bridge_now() ^ (intptr_t)h));
	h->memory = shm_open(name, O_RDWR | O_CREAT | O_EXCL, 0600);
	shm_unlink(name);
	socketpair(AF_UNIX, SOCK_STREAM, 0, pair);
#endif
	for (int side = 0; side < 2; side++) {
		h->bells[side] = pair[side];
		fcntl(pair[side], F_SETFD, FD_CLOEXEC);
		fcntl(pair[side], F_SETFL, O_NONBLOCK);
	}
	return h->memory >= 0 && pair[0] >= 0 && ftruncate((int)h->memory, (off_t)bytes) == 0;
}

static inline void *bridge_map(const bridge_handles *h, size_t bytes) {
	struct stat file;
	if (fstat((int)h->memory, &file) != 0 || file.st_size < (off_t)bytes) {
		return NULL;
	}
	void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, (int)h->memory, 0);
	if (memory == MAP_FAILED) {
		return NULL;
	}
	mlock(memory, bytes); // where that is allowed
	return memory;
}

static inline void bridge_release(const bridge_handles *h, void *memory, size_t bytes) {
	if (memory) {
		munmap(memory, bytes);
	}
	close((int)h->memory);
	close((int)h->bells[0]);
	close((int)h->bells[1]);
}

static inline void bridge_ring(const bridge_handles *h, int side) { send((int)h->bells[!side], "", 1, MSG_NOSIGNAL); }

static inline void bridge_sleep(const bridge_handles *h, int side, int64_t nanoseconds) {
	struct pollfd bell = {(int)h->bells[side], POLLIN, 0};
	const struct timespec most = {nanoseconds / 1000000000, nanoseconds % 1000000000};
#ifdef __linux__
	const int rung = ppoll(&bell, 1, &most, NULL);
#else
	int rung;
	if (bell.fd < FD_SETSIZE) { // poll counts whole milliseconds, and so would spin through most deadlines
		fd_set bells;
		FD_ZERO(&bells);
		FD_SET(bell.fd, &bells);
		rung = pselect(bell.fd + 1, &bells, NULL, NULL, &most, NULL);
	} else {
		rung = poll(&bell, 1, (int)(nanoseconds / 1000000));
	}
#endif
	char rings[64];
	if (rung > 0) {
		recv(bell.fd, rings, sizeof rings, 0);
	}
}

// The kernel is asked, since the C library remembers a priority that another thread may have changed.
static inline void bridge_get_priority(int32_t *policy, int32_t *priority) {
	struct sched_param param = {0};
#ifdef __linux__
	*policy = sched_getscheduler(0) & ~SCHED_RESET_ON_FORK;
	sched_getparam(0, &param);
#else
	pthread_getschedparam(pthread_self(), policy, &param);
#endif
	*priority = param.sched_priority;
}

// A worker is one step under a real-time caller, so that the caller can leave it at its deadline even on one core.
static inline void bridge_set_priority(int32_t policy, int32_t priority) {
	struct sched_param param = {0};
	param.sched_priority = priority > 1 ? priority - 1 : priority;
#ifdef __linux__
	sched_setscheduler(0, policy | SCHED_RESET_ON_FORK, &param);
#else
	pthread_setschedparam(pthread_self(), policy, &param);
#endif
}
