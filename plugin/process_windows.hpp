// The engine's process, with pipes for its standard input and output.
#pragma once
#include "../internal/native/bridge/bridge.h"
#include <algorithm>
#include <string>
#include <vector>

class Process {
public:
	explicit Process(const bridge_handles &handles) {
		HANDLE theirInput = nullptr, theirOutput = nullptr;
		if (!CreatePipe(&theirInput, &input, nullptr, PIPE_BYTES) || !CreatePipe(&output, &theirOutput, nullptr, PIPE_BYTES)) {
			return;
		}
		// The engine inherits these, and nothing of the DAW's.
		HANDLE given[] = {theirInput, theirOutput, asHandle(handles.memory), asHandle(handles.bells[0]), asHandle(handles.bells[1])};
		for (HANDLE handle : given) {
			SetHandleInformation(handle, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
		}
		SIZE_T size = 0;
		InitializeProcThreadAttributeList(nullptr, 1, 0, &size);
		std::vector<char> attributes(size);
		STARTUPINFOEXW start = {};
		start.lpAttributeList = reinterpret_cast<LPPROC_THREAD_ATTRIBUTE_LIST>(attributes.data());
		InitializeProcThreadAttributeList(start.lpAttributeList, 1, 0, &size);
		UpdateProcThreadAttribute(start.lpAttributeList, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST, given, sizeof given, nullptr, nullptr);
		start.StartupInfo.cb = sizeof start;
		start.StartupInfo.dwFlags = STARTF_USESTDHANDLES;
		start.StartupInfo.hStdInput = theirInput;
		start.StartupInfo.hStdOutput = theirOutput;
		const std::wstring path = folder() + L"aliquot-engine.exe";
		std::wstring line = L"aliquot-engine \"" + std::to_wstring(handles.memory) + L" " + std::to_wstring(handles.bells[0]) + L" " +
		                    std::to_wstring(handles.bells[1]) + L"\"";
		PROCESS_INFORMATION made = {};
		if (CreateProcessW(path.c_str(), line.data(), nullptr, nullptr, TRUE, CREATE_NO_WINDOW | EXTENDED_STARTUPINFO_PRESENT, nullptr,
		                   nullptr, &start.StartupInfo, &made)) {
			process = made.hProcess;
			CloseHandle(made.hThread);
		}
		DeleteProcThreadAttributeList(start.lpAttributeList);
		CloseHandle(theirInput);
		CloseHandle(theirOutput);
	}

	~Process() {
		if (process) {
			TerminateProcess(process, 0);
			WaitForSingleObject(process, INFINITE);
			CloseHandle(process);
		}
		CloseHandle(input);
		CloseHandle(output);
	}

	Process(const Process &) = delete;
	Process &operator=(const Process &) = delete;

	bool started() const { return process != nullptr; }

	// write returns how much it took. The pipe holds the largest state, so it does not wait.
	size_t write(const std::string &text) const {
		DWORD sent = 0;
		WriteFile(input, text.data(), static_cast<DWORD>(text.size()), &sent, nullptr);
		return sent;
	}

	// read adds what has come, or else waits some milliseconds, and is false once the engine has ended.
	bool read(std::string &text, int milliseconds) const {
		char data[1 << 14];
		DWORD waiting = 0, got = 0;
		if (!PeekNamedPipe(output, nullptr, 0, nullptr, &waiting, nullptr)) {
			return false;
		}
		if (waiting == 0) {
			return WaitForSingleObject(process, milliseconds) == WAIT_TIMEOUT ||
			       (PeekNamedPipe(output, nullptr, 0, nullptr, &waiting, nullptr) && waiting > 0);
		}
		ReadFile(output, data, std::min<DWORD>(waiting, sizeof data), &got, nullptr);
		text.append(data, got);
		return true;
	}

private:
	static constexpr DWORD PIPE_BYTES = 5 << 20;
	HANDLE process = nullptr, input = nullptr, output = nullptr;

	static HANDLE asHandle(intptr_t number) { return reinterpret_cast<HANDLE>(number); } // NOLINT(performance-no-int-to-ptr)

	// The framework's own name for the file is not in Unicode.
	static std::wstring folder() {
		static const char here = 0;
		HMODULE self = nullptr;
		GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT, &here, &self);
		std::wstring path(1 << 15, 0);
		path.resize(GetModuleFileNameW(self, path.data(), static_cast<DWORD>(path.size())));
		return path.substr(0, path.find_last_of(L"\\/") + 1);
	}
};
