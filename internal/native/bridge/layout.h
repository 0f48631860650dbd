// The memory that a caller shares with its worker. block.go is checked against it when it compiles.
#pragma once
#include <stdint.h>

// A change to anything in this file takes a new BRIDGE_VERSION.
enum { BRIDGE_VERSION = 1, BRIDGE_FRAMES = 2048, BRIDGE_EVENTS = 2048, BRIDGE_CHANGES = 256 };

// Up to three bytes of MIDI at a frame. A system exclusive message goes on in the events that follow.
typedef struct {
	uint32_t frame;
	uint8_t size, status, data1, data2;
} bridge_event;

// A parameter's new value, from the first frame on.
typedef struct {
	uint32_t index;
	float value;
} bridge_change;

enum {
	BRIDGE_OFFLINE = 1, // nobody waits for the sound
	BRIDGE_ROLLING = 2, // the caller's transport is
	BRIDGE_RESET = 4,   // start from silence
	BRIDGE_LOST = 8,    // some events never came
};

// What only bridge.h touches.
typedef struct {
	uint32_t version, bytes;
	uint32_t asked, answered; // count requests; the block is the worker's while they differ
	uint32_t asleep[2];       // by side
	int32_t policy, priority; // of the caller's thread
} bridge_turn;

typedef struct {
	bridge_turn turn;

	// The request. The first stale events are left over from blocks that were missed.
	uint32_t frames, event_count, change_count, stale, flags;
	// The worker sets this while it may take long, as in loading.
	uint32_t busy;
	// The answer. The load is the share of the blocks' time that they take, and the pedals run to 1.
	int32_t latency;
	float load, sustain, sostenuto, soft;
	// What a worker leaves for the next one.
	uint8_t memory[16][8];
	float audio[2][BRIDGE_FRAMES];

	bridge_event events[BRIDGE_EVENTS];
	bridge_change changes[BRIDGE_CHANGES];
} bridge_block;
