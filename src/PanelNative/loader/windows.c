#include <stdio.h>
#include <string.h>
#include <windows.h>

#include "platform.h"

enum { LONGEST_PATH = 4096 };

static SRWLOCK lock = SRWLOCK_INIT;

void platform_lock(void) { AcquireSRWLockExclusive(&lock); }
void platform_unlock(void) { ReleaseSRWLockExclusive(&lock); }
int platform_generation(void) { return 0; }

/* Finding this library also pins it, so that its state outlives an unload. */
const char *platform_folder(void) {
    static char folder[LONGEST_PATH];
    wchar_t wide[LONGEST_PATH];
    HMODULE self;
    char *last = NULL;
    if (GetModuleHandleExW(
            GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN, (LPCWSTR)&lock, &self) &&
        GetModuleFileNameW(self, wide, LONGEST_PATH) &&
        WideCharToMultiByte(CP_UTF8, 0, wide, -1, folder, LONGEST_PATH, NULL, NULL)) {
        last = strrchr(folder, '\\');
    }
    *(last ? last + 1 : folder) = '\0';
    return folder;
}

void *platform_open(const char *path, int fresh, char *reason, size_t size) {
    wchar_t wide[LONGEST_PATH];
    HMODULE handle = MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, LONGEST_PATH) ? LoadLibraryW(wide) : NULL;
    (void)fresh;
    if (!handle) {
        snprintf(reason, size, "%s could not be loaded (error %lu)", path, GetLastError());
    }
    return handle;
}

pn_function platform_symbol(void *engine, const char *name) {
    return (pn_function)GetProcAddress((HMODULE)engine, name);
}
