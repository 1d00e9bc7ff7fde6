/* The library that programs link. It starts the best engine for this processor on first use, and
 * forwards every call to it. */
#define PN_BUILDING
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "functions.h"
#include "panelnative.h"
#include "platform.h"

#if defined(_MSC_VER) && defined(_M_X64)
#include <intrin.h>
#elif defined(__x86_64__)
#include <cpuid.h>
#endif

#define SLOT(name, parameters, arguments) pn_status(*name) parameters;
typedef struct {
    PN_FUNCTIONS(SLOT)
} engine_table;

static const char *const kernels[] = {"portable", "avx2", "avx512"};
static engine_table engine;
static char engine_path[4200];
static int engine_generation = -1;

#if defined(_M_X64) || defined(__x86_64__)
static int has(unsigned leaf, int word, unsigned bits) {
    unsigned words[4] = {0};
#if defined(_MSC_VER) && defined(_M_X64)
    __cpuidex((int *)words, (int)leaf, 0);
#else
    __get_cpuid_count(leaf, 0, words, words + 1, words + 2, words + 3);
#endif
    return (words[word] & bits) == bits;
}

/* The engine aborts if Windows disagrees with the processor, as Wine does, so Windows is asked. */
static unsigned saved_registers(void) {
#if defined(_WIN32) && !defined(PN_ASK_PROCESSOR)
    __declspec(dllimport) unsigned long long GetEnabledXStateFeatures(void);
    return (unsigned)GetEnabledXStateFeatures();
#else
    unsigned low, high;
    __asm__("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
#endif
}

/* The levels x86-64-v3 and v4. The system must also save the wide registers. */
static int best_kernel(void) {
    const unsigned fma_movbe_osxsave_avx_f16c = 0x38401000, bmi_avx2 = 0x128, lzcnt = 0x20,
                   avx512_f_dq_cd_bw_vl = 0xD0030000;
    if (!has(1, 2, fma_movbe_osxsave_avx_f16c) || !has(7, 1, bmi_avx2) || !has(0x80000001, 2, lzcnt) ||
        (saved_registers() & 0x6) != 0x6) {
        return 0;
    }
    return has(7, 1, avx512_f_dq_cd_bw_vl) && (saved_registers() & 0xE6) == 0xE6 ? 2 : 1;
}
#else
static int best_kernel(void) { return 0; }
#endif

/* The best level that the processor supports and the user allows, or -1. */
static int highest_level(char *reason, size_t size) {
    const char *forced = getenv("PANELNATIVE_KERNEL");
    int level = 2, best = best_kernel();
    while (forced && *forced && level >= 0 && strcmp(forced, kernels[level]) != 0) {
        level--;
    }
    if (level < 0) {
        snprintf(reason, size, "PANELNATIVE_KERNEL is '%.40s'; it must be avx512, avx2 or portable", forced);
    }
    return level < best ? level : best;
}

static int open_engine(int fresh, char *reason, size_t size) {
    engine_table table;
    void *handle = platform_open(engine_path, fresh, reason, size);
    if (!handle) {
        return 0;
    }
#define BIND(name, parameters, arguments)                                                    \
    if (!(table.name = (pn_status(*) parameters)platform_symbol(handle, "engine_" #name))) { \
        snprintf(reason, size, "it is from another version, and lacks " #name);              \
        return 0;                                                                            \
    }
    PN_FUNCTIONS(BIND)
    engine = table;
    return 1;
}

/* A package may leave engines out, so take the next one down. */
static int open_best_engine(char *reason, size_t size) {
    for (int level = highest_level(reason, size); level >= 0; level--) {
        snprintf(engine_path, sizeof engine_path, "%spanelnative_engine_%s" PN_SUFFIX, platform_folder(), kernels[level]);
        if (open_engine(0, reason, size)) {
            return 1;
        }
    }
    return 0;
}

static int start_engine(pn_context *context) {
    char reason[1024];
    int ready = 1;
    platform_lock();
    if (engine_generation < 0) {
        ready = open_best_engine(reason, sizeof reason);
    } else if (engine_generation != platform_generation()) {
        /* A forked child inherits a runtime whose threads are gone and whose locks may be held, so
         * it starts its own. Failing that, the inherited one works as long as it starts no thread. */
        open_engine(1, reason, sizeof reason);
        engine.pn_set_threads(NULL, 1);
    }
    if (ready) {
        engine_generation = platform_generation();
    } else if (context && context->size >= (int64_t)(offsetof(pn_context, message) + PN_MESSAGE_SIZE)) {
        snprintf(context->message, sizeof context->message, "PanelNative could not start its engine: %s.", reason);
    }
    platform_unlock();
    return ready;
}

#define FORWARD(name, parameters, arguments) \
    pn_status name parameters { return start_engine(c) ? engine.name arguments : PN_ERROR_LOAD; }
PN_FUNCTIONS(FORWARD)

int32_t pn_buffer_grow(pn_buffer *buffer) {
    void *larger = buffer && buffer->length > 0 ? realloc(buffer->data, (size_t)buffer->length) : NULL;
    if (!larger) {
        return 1;
    }
    buffer->data = larger;
    buffer->capacity = buffer->length;
    return 0;
}

void pn_buffer_free(pn_buffer *buffer) {
    if (buffer) {
        free(buffer->data);
        buffer->data = NULL;
        buffer->capacity = buffer->length = 0;
    }
}
