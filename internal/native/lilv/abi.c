//go:build cgo && (linux || darwin)

#include "abi.h"
#include <dlfcn.h>
#include <stddef.h>

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are lists that bring their own
#define DEFINE(result, name, parameters, arguments) \
	static result(*to_##name) parameters; \
	result l_##name parameters { return to_##name arguments; }
// NOLINTEND(bugprone-macro-parentheses)
LILV(DEFINE)

str l_open(str library) {
	void *lilv = dlopen(library, RTLD_NOW);
#define FIND(result, name, parameters, arguments) \
	if (!lilv || !(to_##name = dlsym(lilv, "lilv_" #name))) { \
		return dlerror(); \
	}
	LILV(FIND)
	return NULL;
}
