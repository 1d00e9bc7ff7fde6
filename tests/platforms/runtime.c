/* Stands in for Microsoft's static C runtime when the Windows engine is linked on Linux. For tests only.
 * Built with clang --target=x86_64-pc-windows-msvc, without headers. */
typedef unsigned long long u64;
typedef void (*action)(void);
enum { PROCESS_DETACH, PROCESS_ATTACH, THREAD_ATTACH, MOST_EXITS = 32 };
#define IN_SECTION(name) __attribute__((section(name), used))

__declspec(dllimport) void *malloc(u64);
__declspec(dllimport) void free(void *);
int DllMain(void *, unsigned, void *);

int _fltused = 1;

/* ---- Wine 8 does not report AVX-512, so ask the processor. */

static u64 enabled_registers(void) {
    unsigned low, high;
    __asm__("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
u64 (*const __imp_GetEnabledXStateFeatures)(void) = enabled_registers;

/* ---- Stack and call checks. The handler checks nothing. */

u64 __security_cookie = 0x2B992DDFA232;
int __GSHandlerCheck(void) { return 1; }
void __report_rangecheckfailure(void) { __builtin_trap(); }
__asm__(".text\n"
        ".globl __security_check_cookie\n"
        "__security_check_cookie: cmpq __security_cookie(%rip), %rcx\n jne 1f\n ret\n1: ud2\n"
        ".globl dispatch\n"
        "dispatch: jmp *%rax\n");
void dispatch(void);
const action __guard_dispatch_icall_fptr = dispatch;

/* ---- C++'s new and delete, by their mangled names. */

const char nothrow __asm__("?nothrow@std@@3Unothrow_t@1@B") = 0;
void *new_one(u64) __asm__("??2@YAPEAX_KAEBUnothrow_t@std@@@Z");
void *new_many(u64) __asm__("??_U@YAPEAX_KAEBUnothrow_t@std@@@Z");
void delete_one(void *) __asm__("??3@YAXPEAX_K@Z");
void delete_many(void *) __asm__("??_V@YAXPEAX@Z");
void *new_one(u64 size) { return malloc(size ? size : 1); }
void *new_many(u64 size) { return new_one(size); }
void delete_one(void *block) { free(block); }
void delete_many(void *block) { free(block); }

/* ---- Initialisers, which the linker sorts between these marks. */

IN_SECTION(".CRT$XCA") const action first_static = 0;
IN_SECTION(".CRT$XCZ") const action last_static = 0;
IN_SECTION(".CRT$XDA") const action first_of_thread = 0;
IN_SECTION(".CRT$XDZ") const action last_of_thread = 0;

static void run(const action *volatile first, const action *volatile end) {
    for (const action *next = first; next < end; next++) {
        if (*next) {
            (*next)();
        }
    }
}

/* ---- Thread-local storage. */

__declspec(thread) char __tls_guard;
unsigned _tls_index;
IN_SECTION(".tls") char _tls_start = 0;
IN_SECTION(".tls$ZZZ") char _tls_end = 0;

void __dyn_tls_on_demand_init(void) {
    if (!__tls_guard) {
        __tls_guard = 1;
        run(&first_of_thread, &last_of_thread);
    }
}

void __dyn_tls_init(void *module, unsigned reason, void *reserved) {
    (void)module, (void)reserved;
    if (reason == THREAD_ATTACH) {
        __dyn_tls_on_demand_init();
    }
}

static void (*const callbacks[])(void *, unsigned, void *) = {__dyn_tls_init, 0};
const struct {
    const void *start, *end, *index, *callbacks;
    unsigned fill, flags;
} _tls_used = {&_tls_start, &_tls_end, &_tls_index, callbacks, 0, 0};

/* ---- Start and end. */

static action exits[MOST_EXITS];
static int exit_count;

int atexit(action last) {
    int place = __atomic_fetch_add(&exit_count, 1, __ATOMIC_SEQ_CST);
    if (place >= MOST_EXITS) {
        return -1;
    }
    exits[place] = last;
    return 0;
}

int _DllMainCRTStartup(void *module, unsigned reason, void *reserved) {
    if (reason == PROCESS_ATTACH) {
        run(&first_static, &last_static);
        __dyn_tls_on_demand_init();
    }
    int ok = DllMain(module, reason, reserved);
    for (int k = exit_count < MOST_EXITS ? exit_count : MOST_EXITS; reason == PROCESS_DETACH && k--;) {
        exits[k]();
    }
    return ok;
}
