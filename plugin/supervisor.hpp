// The supervisor starts the engine, talks to it on a thread of its own, and starts it again if it dies or hangs.
// Only its atomics and its bridge are for the audio thread.
#pragma once
#include "knobs.h"
#ifdef _WIN32
#include "process_windows.hpp"
#else
#include "process_posix.hpp"
#endif
#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>

class Supervisor {
public:
	// A knob is dirty until the engine has been sent it, and touched if the host has set it since the state was.
	struct Value {
		std::atomic<float> now{0};
		std::atomic<bool> dirty{false}, touched{false}, moved{false}; // moved by the engine, and the host has yet to hear
	};

	bridge link{};
	const bool linked = bridge_open(&link);
	Value values[KNOB_COUNT];
	std::atomic<bool> offline{false}, failing{false};
	std::atomic<uint32_t> life{0}; // counts the engines

	Supervisor() {
		for (unsigned i = 0; i < KNOB_COUNT; i++) {
			values[i].now = static_cast<float>(KNOBS[i].usual);
		}
	}

	~Supervisor() {
		if (thread.joinable()) {
			change([&] { quit = true; });
			thread.join();
		}
		if (linked) {
			bridge_close(&link);
		}
	}

	Supervisor(const Supervisor &) = delete;
	Supervisor &operator=(const Supervisor &) = delete;

	// start returns at once if the engine has been started at this rate, since some hosts call it from the audio thread.
	void start(uint32_t newRate, uint32_t newBuffer) {
		if (linked && newRate != rate) {
			restart([&] {
				rate = newRate, buffer = newBuffer;
				if (!thread.joinable()) {
					thread = std::thread([this] { keep(); });
				}
			});
		}
	}

	void restore(const std::string &state) {
		if (state == last("state")) {
			return;
		}
		restart([&] {
			said["state"] = state;
			for (Value &value : values) {
				value.touched = value.dirty = false;
			}
		});
	}

	// last is the engine's latest message of a kind.
	std::string last(const std::string &kind) const {
		const std::lock_guard<std::mutex> held(lock);
		const auto found = said.find(kind);
		return found == said.end() ? "" : found->second;
	}

	void send(const std::string &kind, const std::string &text) {
		change([&] { post(kind, text); });
	}

private:
	using Clock = std::chrono::steady_clock;
	using Milliseconds = std::chrono::milliseconds;
	// The host is held up for no more than START while an engine loads. One that holds a block for HUNG, or for
	// BUSY where it has said that it is, has hung. One that dies within STEADY waits longer each time, up to STEADY.
	static constexpr Milliseconds LOOK{20}, START{10000}, HUNG{2000}, BUSY{600000}, STEADY{10000};
	static constexpr int MOST_FAILURES = 3; // in a row, before a bounce stops waiting

	mutable std::mutex lock;
	std::condition_variable changed;
	std::thread thread;
	std::map<std::string, std::string> said;
	std::string outbox;
	std::atomic<uint32_t> rate{0};
	uint32_t buffer = 0;
	bool quit = false, stale = false, settled = false; // a stale engine has the wrong state or rate

	template <typename Edit> void change(Edit edit) {
		const std::lock_guard<std::mutex> held(lock);
		edit();
		changed.notify_all();
	}

	template <typename Edit> void restart(Edit edit) {
		change([&] {
			edit();
			stale = true, settled = failing = false;
			if (linked) {
				bridge_set_gone(&link, BRIDGE_CALLER, true);
			}
		});
		std::unique_lock<std::mutex> held(lock);
		changed.wait_for(held, START, [&] { return settled || !thread.joinable(); });
	}

	void post(const std::string &kind, const std::string &text) { outbox += kind + " " + std::to_string(text.size()) + "\n" + text; }

	void tell(const std::string &message) {
		said["message"] = message;
		std::fprintf(stderr, "Aliquot: %s\n", message.c_str());
	}

	void keep() {
		for (int failures = 0;;) {
			const Clock::time_point born = Clock::now();
			const std::string trouble = serve();
			std::unique_lock<std::mutex> held(lock);
			failures = stale ? 0 : Clock::now() - born > STEADY ? 1 : failures + 1;
			if (!stale && !quit) {
				if (failures <= MOST_FAILURES && !trouble.empty()) {
					tell(trouble);
				}
				failing = failures > MOST_FAILURES, settled = true;
				changed.notify_all();
			}
			changed.wait_for(held, std::min(LOOK * (1 << std::min(failures, 10)), STEADY), [&] { return quit || stale; });
			if (quit) {
				return;
			}
		}
	}

	void introduce() {
		std::string set;
		for (unsigned i = 0; i < KNOB_COUNT; i++) {
			values[i].dirty = false;
			if (values[i].touched) {
				set += std::to_string(i) + " " + std::to_string(__builtin_bit_cast(uint32_t, values[i].now.load())) + "\n";
			}
		}
		if (stale) {
			said.erase("message");
		}
		stale = false, outbox.clear(), said.erase("link");
		post("state", said["state"]);
		post("set", set);
		post("start", std::to_string(rate) + " " + std::to_string(buffer) + (offline ? " 1" : " 0"));
	}

	// serve runs one engine, and says how it ended unless it has said so itself.
	std::string serve() {
		const Process process(link.handles);
		change([&] { introduce(); });
		if (!process.started()) {
			return "the file aliquot-engine, beside the plug-in's own, cannot be run; install the whole folder again";
		}
		const uint32_t lifeBefore = life;
		std::string inbox, trouble = "the engine has ended; starting it again";
		uint32_t held = 0;
		Clock::time_point since = Clock::now();
		for (int wait = 0; process.read(inbox, wait);) {
			const std::lock_guard<std::mutex> locked(lock);
			if (quit || stale) {
				break;
			}
			outbox.erase(0, outbox.empty() ? 0 : process.write(outbox));
			wait = outbox.empty() ? static_cast<int>(LOOK.count()) : 1;
			while (take(inbox)) {
			}
			const uint32_t stalled = life == lifeBefore ? 1 : bridge_stalled(&link);
			if (stalled != held || stalled == 0) {
				held = stalled, since = Clock::now();
			} else if (Clock::now() - since > (life == lifeBefore || offline || bridge_load(&link.block->busy) ? BUSY : HUNG)) {
				trouble = "the engine has stopped answering; starting it again";
				break;
			}
		}
		bridge_set_gone(&link, BRIDGE_CALLER, true);
		return life == lifeBefore && !last("message").empty() ? "" : trouble;
	}

	// take acts on the first message, if it is whole.
	bool take(std::string &inbox) {
		const size_t space = inbox.find(' '), end = inbox.find('\n');
		if (end == std::string::npos || space > end) {
			return false;
		}
		const size_t length = std::strtoul(&inbox[space], nullptr, 10);
		if (inbox.size() - end - 1 < length) {
			return false;
		}
		const std::string kind = inbox.substr(0, space), text = inbox.substr(end + 1, length);
		inbox.erase(0, end + 1 + length);
		if (kind == "value") {
			char *rest = nullptr;
			const size_t i = std::strtoul(text.c_str(), &rest, 10);
			const float value = __builtin_bit_cast(float, static_cast<uint32_t>(std::strtoul(rest, nullptr, 10)));
			if (i < KNOB_COUNT && !values[i].dirty && values[i].now.exchange(value) != value) {
				values[i].moved = true;
			}
		} else if (kind == "ready") {
			life++, settled = true, failing = false;
			bridge_set_gone(&link, BRIDGE_CALLER, false);
			changed.notify_all();
		} else if (kind == "message") {
			tell(text);
		} else {
			said[kind] = text;
		}
		return true;
	}
};
