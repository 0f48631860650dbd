// The player is the audio thread's side of the bridge. Its one wait is for the engine's block.
#pragma once
#include "supervisor.hpp"

class Player {
public:
	explicit Player(Supervisor &supervisor) : supervisor(supervisor) {}

	// reset makes the next block start from silence.
	void reset() { flags |= BRIDGE_RESET; }

	// hear takes a MIDI message at a frame of the next block.
	void hear(uint32_t frame, const uint8_t *data, uint32_t size) {
		for (uint32_t at = 0; at < size; at += 3) {
			if (count == BRIDGE_EVENTS) {
				count = stale = 0, flags |= BRIDGE_LOST;
			}
			const uint8_t part = std::min(size - at, 3U);
			events[count++] = {frame, part, data[at], part > 1 ? data[at + 1] : uint8_t{0}, part > 2 ? data[at + 2] : uint8_t{0}};
		}
	}

	// play fills up to BRIDGE_FRAMES. Where the engine misses a block, the sound fades out, and in again with the next that comes.
	void play(float *const out[2], uint32_t frames, double rate, uint32_t usualFrames, bool rolling) {
		const bool played = supervisor.linked && exchange(frames, rolling, allowance(frames / rate, usualFrames / rate));
		for (int side = 0; side < 2; side++) {
			if (played && gain == 1) {
				std::copy_n(supervisor.link.block->audio[side], frames, out[side]);
			}
			for (uint32_t t = 0; t < frames && (!played || gain < 1); t++) {
				const float sound = played ? supervisor.link.block->audio[side][t] : last[side];
				out[side][t] = sound * std::clamp(gain + (played ? FADE : -FADE) * static_cast<float>(t + 1), 0.0F, 1.0F);
			}
			last[side] = played ? supervisor.link.block->audio[side][frames - 1] : last[side];
		}
		gain = std::clamp(gain + (played ? FADE : -FADE) * static_cast<float>(frames), 0.0F, 1.0F);
		for (; stale < count; stale++) {
			events[stale].frame = 0;
		}
	}

private:
	// A block may take SHARE of its own length. A host that splits its buffer, or that runs ahead of
	// the clock, has time in hand, of which up to MOST_SECONDS is used. A sliver of a buffer gets LEAST_SECONDS.
	static constexpr double SHARE = 0.8, MOST_SECONDS = 0.25, LEAST_SECONDS = 0.002;
	static constexpr int64_t SECOND = 1000000000, FOREVER = INT64_MAX;
	static constexpr float FADE = 1.0F / 64; // for each frame

	Supervisor &supervisor;
	bridge_event events[BRIDGE_EVENTS] = {};
	uint32_t count = 0, stale = 0, flags = 0, life = 0;
	bool unanswered = false;
	int64_t due = 0;
	float gain = 1, last[2] = {0, 0};

	int64_t allowance(double seconds, double usualSeconds) {
		const int64_t now = bridge_now();
		due = std::min(std::max(due, now) + static_cast<int64_t>(SHARE * seconds * SECOND),
		               now + static_cast<int64_t>(MOST_SECONDS * SECOND));
		return std::max(due - now, static_cast<int64_t>(std::min(SHARE * usualSeconds, LEAST_SECONDS) * SECOND));
	}

	// An engine that has died with a block never heard its events, and one of them may lift a pedal.
	void recover(const bridge_block &block) {
		const uint32_t again = std::min<uint32_t>(block.event_count, BRIDGE_EVENTS - count);
		std::copy_backward(events, events + count, events + count + again);
		std::transform(block.events, block.events + again, events, [](bridge_event event) { return event.frame = 0, event; });
		count += again, stale += again;
	}

	bool exchange(uint32_t frames, bool rolling, int64_t most) {
		bridge *link = &supervisor.link;
		const bool offline = supervisor.offline;
		while (offline && !bridge_ready(link) && !supervisor.failing) {
			std::this_thread::sleep_for(std::chrono::milliseconds(1));
		}
		if (!bridge_ready(link)) {
			return false;
		}
		bridge_block &block = *link->block;
		const uint32_t now = supervisor.life;
		if (now != life) {
			life = now;
			if (unanswered) {
				recover(block);
			}
		}
		std::copy_n(events, count, block.events);
		block.frames = frames, block.event_count = count, block.stale = stale, block.change_count = 0;
		block.flags = flags | (offline ? BRIDGE_OFFLINE : 0) | (rolling ? BRIDGE_ROLLING : 0);
		count = stale = flags = 0;
		for (uint32_t i = 0; i < KNOB_COUNT; i++) {
			if (supervisor.values[i].dirty.exchange(false)) {
				block.changes[block.change_count++] = {i, supervisor.values[i].now};
			}
		}
		unanswered = !bridge_ask(link, 0, offline ? FOREVER : most);
		return !unanswered;
	}
};
