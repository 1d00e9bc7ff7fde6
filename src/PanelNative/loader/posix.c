#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "panelnative.h"
#include "platform.h"

#ifdef SIGRTMIN
#define SUSPENSION_SIGNAL SIGRTMIN
#else
#define SUSPENSION_SIGNAL SIGUSR1
#endif

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int generation;
static char folder[PATH_MAX];
static struct sigaction host_suspension;

void platform_lock(void) { pthread_mutex_lock(&lock); }
void platform_unlock(void) { pthread_mutex_unlock(&lock); }
int platform_generation(void) { return generation; }
const char *platform_folder(void) { return folder; }

static void after_fork_in_child(void) {
    generation++;
    platform_unlock();
}

/* At load, because a relative path stops being right when the host changes directory. */
__attribute__((constructor)) static void prepare(void) {
    Dl_info self;
    char *last = dladdr(&lock, &self) && realpath(self.dli_fname, folder) ? strrchr(folder, '/') : NULL;
    *(last ? last + 1 : folder) = '\0';
    pthread_atfork(platform_lock, platform_unlock, after_fork_in_child);
}

/* The dynamic loader shares an image by its name and inode, so a new instance needs a new file. */
static void *open_copy(const char *path) {
    char name[64] = "/tmp/panelnative-XXXXXX", block[16384];
#ifdef __linux__
    int copy = memfd_create("panelnative", MFD_CLOEXEC);
    snprintf(name, sizeof name, "/proc/%ld/fd/%d", (long)getpid(), copy);
#else
    int copy = mkstemp(name);
#endif
    int original = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t count = -1;
    while (
        copy >= 0 && (count = read(original, block, sizeof block)) > 0 && write(copy, block, (size_t)count) == count) {
    }
    void *handle = count == 0 ? dlopen(name, RTLD_NOW | RTLD_LOCAL) : NULL;
#ifndef __linux__
    unlink(name);
#endif
    close(original);
    close(copy);
    return handle;
}

static int can_reserve(size_t bytes) {
    void *range = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return range != MAP_FAILED && munmap(range, bytes) == 0;
}

/* The runtime reserves its heap's addresses at once and aborts the process if it cannot. Under
 * `ulimit -v` it is therefore given a third of what is free. Returns 0 if there is no limit. */
static size_t heap_addresses(void) {
    const size_t step = (size_t)16 << 20;
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) {
        return 0;
    }
    size_t low = 0, high = limit.rlim_cur / step;
    while (low < high) {
        size_t middle = (low + high + 1) / 2;
        if (can_reserve(middle * step)) {
            low = middle;
        } else {
            high = middle - 1;
        }
    }
    return low < 6 ? 1 : low / 3 * step;
}

/* The runtime starts on the first call into it, and changes signal handling that is the host's. */
static void start_runtime(void *handle, int fresh, size_t addresses) {
    static const char range[] = "DOTNET_GCRegionRange";
    pn_status (*set_threads)(pn_context *, int64_t) =
        (pn_status(*)(pn_context *, int64_t))platform_symbol(handle, "engine_pn_set_threads");
    struct sigaction broken_pipe;
    char hex[24];
    int limited = addresses > 0 && !getenv(range);
    snprintf(hex, sizeof hex, "%zx", addresses);
    if (limited) {
        setenv(range, hex, 0);
    }
    sigaction(SIGPIPE, NULL, &broken_pipe);
    /* A new runtime would pass its signals on to the dead one's handler. */
    sigaction(SUSPENSION_SIGNAL, fresh ? &host_suspension : NULL, fresh ? NULL : &host_suspension);
    if (set_threads) {
        set_threads(NULL, 0);
    }
    sigaction(SIGPIPE, &broken_pipe, NULL);
    if (limited) {
        unsetenv(range);
    }
}

void *platform_open(const char *path, int fresh, char *reason, size_t size) {
    size_t addresses = heap_addresses();
    if (addresses > 0 && addresses < (size_t)64 << 20) {
        snprintf(reason, size, "it needs 200 MB of free address space; raise the limit set by ulimit -v");
        return NULL;
    }
    void *handle = fresh ? open_copy(path) : dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (handle) {
        start_runtime(handle, fresh, addresses);
    } else {
        const char *cause = dlerror();
        snprintf(reason, size, "%s", cause ? cause : "it could not be copied");
    }
    return handle;
}

pn_function platform_symbol(void *engine, const char *name) {
    union {
        void *object;
        pn_function function;
    } symbol = {dlsym(engine, name)};
    return symbol.function;
}
