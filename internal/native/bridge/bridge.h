// The bridge: a caller hands a block to a worker in another process, and waits for it until a deadline.
// It is all in headers, so that cgo and a plug-in's C++ shell compile the same code. Linux needs _GNU_SOURCE.
#pragma once
#include "layout.h"
#include <string.h>
#ifdef _WIN32
#include "system_windows.h"
#else
#include "system_posix.h"
#endif

enum { BRIDGE_CALLER, BRIDGE_WORKER };

// One process's end. A caller's serves one worker after another, so it is never freed under the audio thread.
typedef struct {
	bridge_block *block;
	bridge_handles handles;
	uint32_t count; // of requests asked, or taken
	uint32_t gone;  // the other side
	int32_t policy, priority;
	bool cores;
} bridge;

static inline uint32_t bridge_load(const uint32_t *word) { return __atomic_load_n(word, __ATOMIC_SEQ_CST); }

// NOLINTNEXTLINE(readability-non-const-parameter): the builtin writes it
static inline void bridge_store(uint32_t *word, uint32_t value) { __atomic_store_n(word, value, __ATOMIC_SEQ_CST); }

static inline void bridge_close(bridge *b) { bridge_release(&b->handles, b->block, sizeof *b->block); }

// bridge_open makes a caller's end, which has no worker yet.
static inline bool bridge_open(bridge *b) {
	memset(b, 0, sizeof *b);
	if (bridge_make_handles(&b->handles, sizeof *b->block)) {
		b->block = (bridge_block *)bridge_map(&b->handles, sizeof *b->block);
	}
	if (!b->block) {
		bridge_close(b);
		return false;
	}
	memset(b->block, 0, sizeof *b->block); // so that no page is first touched in the callback
	b->block->turn.version = BRIDGE_VERSION;
	b->block->turn.bytes = sizeof *b->block;
	b->gone = 1;
	b->cores = bridge_has_cores();
	return true;
}

// bridge_join makes a worker's end from the handles that it has inherited. It fails on another version's memory.
static inline bool bridge_join(bridge *b, bridge_handles handles) {
	memset(b, 0, sizeof *b);
	b->handles = handles;
	b->block = (bridge_block *)bridge_map(&handles, sizeof *b->block);
	if (!b->block || b->block->turn.version != BRIDGE_VERSION || b->block->turn.bytes != sizeof *b->block) {
		return false;
	}
	bridge_keep_to_itself(&handles);
	b->cores = bridge_has_cores();
	b->count = bridge_load(&b->block->turn.asked); // what the last worker left undone is dropped
	bridge_store(&b->block->turn.answered, b->count);
	return true;
}

static inline void bridge_wake(bridge *b, int side) {
	if (bridge_load(&b->block->turn.asleep[side])) {
		bridge_ring(&b->handles, side);
	}
}

// bridge_set_gone tells an end that the other has gone or come. Any thread may call it, and a wait then ends.
static inline void bridge_set_gone(bridge *b, int side, bool gone) {
	bridge_store(&b->gone, gone);
	bridge_ring(&b->handles, side);
}

// bridge_wait is for a word to reach a value. It watches for spin nanoseconds before it sleeps, since waking costs more than a short job.
static inline bool bridge_wait(bridge *b, int side, const uint32_t *word, uint32_t value, int64_t spin, int64_t most) {
	const int64_t start = bridge_now();
	for (int64_t spent = 0; bridge_load(word) != value; spent = bridge_now() - start) {
		if (spent >= most || bridge_load(&b->gone)) {
			return false;
		}
		if (spent >= spin || !b->cores) {
			bridge_store(&b->block->turn.asleep[side], 1);
			if (bridge_load(word) != value) {
				bridge_sleep(&b->handles, side, most - spent);
			}
			bridge_store(&b->block->turn.asleep[side], 0);
		}
	}
	return true;
}

// bridge_ready says that the caller may fill the block: there is a worker, and it is not behind.
static inline bool bridge_ready(const bridge *b) { return !bridge_load(&b->gone) && bridge_load(&b->block->turn.answered) == b->count; }

// bridge_collect waits for the answer to the last request.
static inline bool bridge_collect(bridge *b, int64_t spin, int64_t most) {
	return bridge_wait(b, BRIDGE_CALLER, &b->block->turn.answered, b->count, spin, most);
}

// bridge_ask hands the block over, and reports whether it came back within most nanoseconds.
static inline bool bridge_ask(bridge *b, int64_t spin, int64_t most) {
	enum { PRIORITY_EVERY = 64 };
	if (b->count % PRIORITY_EVERY == 0) {
		bridge_get_priority(&b->block->turn.policy, &b->block->turn.priority);
	}
	bridge_store(&b->block->turn.asked, ++b->count);
	bridge_wake(b, BRIDGE_WORKER);
	return bridge_collect(b, spin, most);
}

// bridge_stalled is the number of the request that the worker holds, or 0. Any thread may call it.
static inline uint32_t bridge_stalled(const bridge *b) {
	const uint32_t asked = bridge_load(&b->block->turn.asked);
	return bridge_load(&b->block->turn.answered) == asked ? 0 : asked;
}

// bridge_await waits for a request, and takes on the caller's priority. It is false once the end is told that the caller has gone.
static inline bool bridge_await(bridge *b, int64_t spin) {
	const bridge_turn *turn = &b->block->turn;
	while (!bridge_wait(b, BRIDGE_WORKER, &turn->asked, b->count + 1, spin, INT64_C(60000000000))) {
		if (bridge_load(&b->gone)) {
			return false;
		}
	}
	if (turn->policy != b->policy || turn->priority != b->priority) {
		b->policy = turn->policy;
		b->priority = turn->priority;
		bridge_set_priority(b->policy, b->priority);
	}
	return true;
}

// bridge_answer hands the block back.
static inline void bridge_answer(bridge *b) {
	bridge_store(&b->block->turn.answered, ++b->count);
	bridge_wake(b, BRIDGE_CALLER);
}
