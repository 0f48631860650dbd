// Stands in for the desktop.
//   explorer browse LINK     is the browser: it writes the link to link.txt
//   explorer click PROGRAM   starts a program in a console of its own, and closes that once there is a file named "close"
//   explorer piped PROGRAM   does the same, but the program has our input and output
#include <stdio.h>
#include <string.h>
#include <windows.h>

enum { TROUBLE = 99, POLL_MS = 20 };

static int browse(const char *link) {
	FILE *file = fopen("link.tmp", "w");
	if (!file) {
		return TROUBLE;
	}
	int written = fputs(link, file) >= 0;
	return fclose(file) == 0 && written && rename("link.tmp", "link.txt") == 0 ? 0 : TROUBLE;
}

int main(int argc, char **argv) {
	if (argc != 3) {
		return TROUBLE;
	}
	if (strcmp(argv[1], "browse") == 0) {
		return browse(argv[2]);
	}
	BOOL piped = strcmp(argv[1], "piped") == 0;
	STARTUPINFOA start = {.cb = sizeof start};
	if (piped) {
		start.dwFlags = STARTF_USESTDHANDLES;
		start.hStdInput = GetStdHandle(STD_INPUT_HANDLE);
		start.hStdOutput = start.hStdError = GetStdHandle(STD_OUTPUT_HANDLE);
	}
	PROCESS_INFORMATION child;
	if (!CreateProcessA(argv[2], NULL, NULL, NULL, piped, CREATE_NO_WINDOW, NULL, NULL, &start, &child)) {
		return TROUBLE;
	}
	while (WaitForSingleObject(child.hProcess, POLL_MS) == WAIT_TIMEOUT) {
		if (DeleteFileA("close")) {
			// This is how a console tells its programs.
			LPTHREAD_START_ROUTINE tell = (LPTHREAD_START_ROUTINE)(void *)GetProcAddress(GetModuleHandleA("kernelbase"), "CtrlRoutine");
			// NOLINTNEXTLINE(performance-no-int-to-ptr)
			if (!tell || !CreateRemoteThread(child.hProcess, NULL, 0, tell, (void *)CTRL_CLOSE_EVENT, 0, NULL)) {
				return TROUBLE;
			}
		}
	}
	DWORD code = TROUBLE;
	GetExitCodeProcess(child.hProcess, &code);
	return (int)code;
}
