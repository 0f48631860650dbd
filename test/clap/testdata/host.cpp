// A small CLAP host. It takes commands on its standard input, and answers each with a line: see obey.
#include "instance.hpp"
#include <clocale>
#include <iostream>
#include <list>
#include <poll.h>
#include <thread>
#include <unistd.h>

namespace {

using Clock = std::chrono::steady_clock;

std::list<Instance> instances;
std::vector<Event> score; // for the next play, in order of time

// play writes stereo floats, and returns the seconds of the longest call. A block of 0 changes from call to call.
double play(Instance &instance, uint32_t frames, uint32_t block, bool paced, const std::string &path) {
	const uint32_t sizes[] = {1, 512, 31, 64, 4096, 33, 127, 2049, 480, 7, 1024, 32};
	std::ofstream file(path, std::ios::binary);
	std::vector<float> left(MOST_FRAMES), right(MOST_FRAMES), both;
	std::vector<Event> events;
	const Clock::time_point start = Clock::now();
	std::chrono::duration<double> longest{0};
	for (uint32_t done = 0, call = 0, next = 0, size = 0; done < frames; done += size, call++) {
		size = std::min(block ? block : sizes[call % std::size(sizes)], frames - done);
		for (events.clear(); next < score.size() && score[next].header.time < done + size; next++) {
			events.push_back(score[next]);
			events.back().header.time -= done;
		}
		if (paced) {
			std::this_thread::sleep_until(start + std::chrono::duration<double>(done / instance.rate));
		}
		const Clock::time_point before = Clock::now();
		instance.process(left.data(), right.data(), size, events);
		longest = std::max<std::chrono::duration<double>>(longest, Clock::now() - before);
		both.resize(size_t{2} * size);
		for (size_t t = 0; t < size; t++) {
			both[2 * t] = left[t], both[2 * t + 1] = right[t];
		}
		file.write(reinterpret_cast<const char *>(both.data()), static_cast<std::streamsize>(both.size() * sizeof(float)));
	}
	return longest.count();
}

// playAll gives each instance a thread and a file.
double playAll(std::istream &words) {
	uint32_t frames = 0, block = 0;
	bool paced = false;
	std::string prefix;
	words >> frames >> block >> paced >> std::quoted(prefix);
	std::vector<double> longest(instances.size());
	std::vector<std::thread> threads;
	for (Instance &instance : instances) {
		threads.emplace_back(
			[&, i = threads.size(), one = &instance] { longest[i] = play(*one, frames, block, paced, prefix + std::to_string(i)); });
	}
	for (std::thread &thread : threads) {
		thread.join();
	}
	score.clear();
	return *std::max_element(longest.begin(), longest.end());
}

Event midi(std::istream &words) {
	uint32_t frame = 0, data[3] = {};
	words >> frame >> data[0] >> data[1] >> data[2];
	Event event{};
	event.midi = {{sizeof event.midi, frame, 0, CLAP_EVENT_MIDI, 0}, 0, {}};
	std::copy_n(data, 3, event.midi.data);
	return event;
}

Event param(std::istream &words) {
	Event event{};
	event.param = {{sizeof event.param, 0, 0, CLAP_EVENT_PARAM_VALUE, 0}, 0, nullptr, -1, -1, -1, -1, 0};
	words >> event.param.header.time >> event.param.param_id >> event.param.value;
	return event;
}

// obey acts on the newest instance, but for play.
void obey(const std::string &command, std::istream &words) {
	std::string text;
	double number = 0;
	if (command == "midi") { // FRAME STATUS DATA DATA, once or more
		while (!(words >> std::ws).eof()) {
			score.push_back(midi(words));
		}
	} else if (command == "param") { // FRAME ID VALUE
		score.push_back(param(words));
	} else if (command == "play") { // FRAMES BLOCK PACED PREFIX
		std::cout << playAll(words);
	} else if (command == "load" && words >> std::quoted(text)) {
		instances.emplace_back(text);
	} else if (command == "unload") {
		instances.pop_back();
	} else if (command == "activate" && words >> number >> text) { // RATE live|offline
		std::cout << instances.back().activate(number, text == "offline");
	} else if (command == "metre") { // NUMERATOR DENOMINATOR
		uint16_t numerator = 0, denominator = 0;
		words >> numerator >> denominator;
		instances.back().setMetre(numerator, denominator);
	} else if (command == "reset") {
		instances.back().reset();
	} else if (command == "save" && words >> std::quoted(text)) {
		instances.back().save(text);
	} else if (command == "restore" && words >> std::quoted(text)) {
		instances.back().restore(text);
	} else if (command == "value" && words >> number) {
		std::cout << instances.back().value(static_cast<clap_id>(number));
	} else if (command == "heard") {
		std::cout << std::exchange(instances.back().heard, "");
	} else if (command == "show" && words >> number) { // SCALE
		std::cout << instances.back().show(number);
	} else {
		need(false, "a known command");
	}
	std::cout << std::endl;
}

} // namespace

int main() {
	constexpr int TICK_MILLISECONDS = 15;
	std::setlocale(LC_ALL, ""); // as a DAW does
	std::string input;
	for (pollfd waiting = {STDIN_FILENO, POLLIN, 0};;) {
		if (poll(&waiting, 1, TICK_MILLISECONDS) > 0) {
			char data[1 << 12];
			const ssize_t got = read(STDIN_FILENO, data, sizeof data);
			if (got <= 0) {
				break;
			}
			input.append(data, got);
		}
		for (size_t end = 0; (end = input.find('\n')) != std::string::npos; input.erase(0, end + 1)) {
			std::istringstream words(input.substr(0, end));
			std::string command;
			words >> command;
			obey(command, words);
		}
		for (Instance &instance : instances) {
			instance.tick();
		}
	}
	instances.clear();
}
