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

// What only bridge.h touches.
typedef struct {
	uint32_t version, bytes;
	uint32_t asked, answered; // count requests; the block is the worker's while they differ
	uint32_t asleep[2];       // by side
	int32_t policy, priority; // of the caller's thread
} bridge_turn;

typedef struct {
	bridge_turn turn;

	// The request.
	uint32_t frames, event_count, change_count, offline;
	// The answer.
	int32_t latency;
	float sustain, sostenuto, soft;
	float audio[2][BRIDGE_FRAMES];

	bridge_event events[BRIDGE_EVENTS];
	bridge_change changes[BRIDGE_CHANGES];
} bridge_block;
