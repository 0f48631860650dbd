// The engine's process, with a socket for its standard input and output.
#pragma once
#include "../internal/native/bridge/bridge.h"
#include "DistrhoPluginUtils.hpp"
#include <cerrno>
#include <csignal>
#include <spawn.h>
#include <string>
#include <sys/wait.h>

class Process {
public:
	explicit Process(const bridge_handles &handles) {
		std::string path = DISTRHO::getBinaryFilename();
		path = path.substr(0, path.rfind('/') + 1) + "aliquot-engine";
		int pair[2];
		if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) != 0) {
			return;
		}
		socket = pair[0];
		// Each is first moved clear of the numbers that the engine knows them by.
		const intptr_t given[] = {pair[1], pair[1], STDERR_FILENO, handles.memory, handles.bells[0], handles.bells[1]};
		constexpr int COUNT = sizeof given / sizeof *given;
		int moved[COUNT];
		posix_spawn_file_actions_t files;
		posix_spawn_file_actions_init(&files);
		for (int i = 0; i < COUNT; i++) {
			moved[i] = fcntl(static_cast<int>(given[i]), F_DUPFD_CLOEXEC, COUNT);
			posix_spawn_file_actions_adddup2(&files, moved[i], i);
		}
#if defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 34)
		posix_spawn_file_actions_addclosefrom_np(&files, COUNT); // such as the DAW's sound card
#endif
		sigset_t none;
		sigemptyset(&none);
		posix_spawnattr_t attributes;
		posix_spawnattr_init(&attributes);
		posix_spawnattr_setsigmask(&attributes, &none);
		posix_spawnattr_setflags(&attributes,
		                         POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSCHEDULER); // an ordinary priority
		std::string numbers = "3 4 5";
		char *const arguments[] = {path.data(), numbers.data(), nullptr};
		if (posix_spawn(&pid, path.c_str(), &files, &attributes, arguments, environ) != 0) {
			pid = 0;
		}
		posix_spawnattr_destroy(&attributes);
		posix_spawn_file_actions_destroy(&files);
		for (const int file : moved) {
			close(file);
		}
		close(pair[1]);
	}

	~Process() {
		if (pid > 0) {
			kill(pid, SIGKILL); // Its group is spared, since that may hold a browser.
			while (waitpid(pid, nullptr, 0) < 0 && errno == EINTR) {
			}
		}
		close(socket);
	}

	Process(const Process &) = delete;
	Process &operator=(const Process &) = delete;

	bool started() const { return pid > 0; }

	// write returns how much it took at once.
	size_t write(const std::string &text) const {
		const ssize_t sent = send(socket, text.data(), text.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
		return sent > 0 ? sent : 0;
	}

	// read adds what comes within some milliseconds, and is false once the engine has ended.
	bool read(std::string &text, int milliseconds) const {
		pollfd waiting = {socket, POLLIN, 0};
		if (poll(&waiting, 1, milliseconds) <= 0) {
			return true;
		}
		char data[1 << 14];
		const ssize_t got = recv(socket, data, sizeof data, MSG_DONTWAIT);
		text.append(data, got > 0 ? got : 0);
		return got > 0 || (got < 0 && (errno == EINTR || errno == EAGAIN));
	}

private:
	pid_t pid = 0;
	int socket = -1;
};
