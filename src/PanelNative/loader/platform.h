/* What the loader needs from the operating system. */
#ifndef PN_PLATFORM_H
#define PN_PLATFORM_H

#include <stddef.h>

#if defined(_WIN32)
#define PN_SUFFIX ".dll"
#elif defined(__APPLE__)
#define PN_SUFFIX ".dylib"
#else
#define PN_SUFFIX ".so"
#endif

typedef void (*pn_function)(void);

void platform_lock(void);
void platform_unlock(void);

/* How many forks lie between this process and the first that used the library. */
int platform_generation(void);

/* The folder of this library, with its last separator; empty if unknown. */
const char *platform_folder(void);

/* Loads an engine for good; with `fresh`, as a new instance even if it is loaded already. On
 * failure returns NULL and writes the reason. */
void *platform_open(const char *path, int fresh, char *reason, size_t size);

pn_function platform_symbol(void *engine, const char *name);

#endif
