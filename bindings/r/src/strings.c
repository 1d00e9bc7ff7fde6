/* R keeps one copy of each string, so their addresses tell them apart without reading them. The same text in two
 * encodings gets two codes, which the library joins. */
#include <stdint.h>
#include <string.h>

#include "glue.h"

typedef struct {
    SEXP string;
    int code;
} slot;

static slot *find(slot *table, int bits, SEXP string) {
    size_t place = (size_t)((uint64_t)(uintptr_t)string * UINT64_C(0x9E3779B97F4A7C15) >> (64 - bits));
    while (table[place].string && table[place].string != string) {
        place = (place + 1) & (((size_t)1 << bits) - 1);
    }
    return table + place;
}

static slot *enlarge(const slot *old, size_t old_size, int bits) {
    slot *table = memset(R_alloc((size_t)1 << bits, sizeof(slot)), 0, sizeof(slot) << bits);
    for (size_t k = 0; k < old_size; k++) {
        if (old[k].string) {
            *find(table, bits, old[k].string) = old[k];
        }
    }
    return table;
}

SEXP code_strings(SEXP strings) {
    const SEXP *each = STRING_PTR_RO(strings);
    R_xlen_t length = XLENGTH(strings);
    SEXP result = PROTECT(Rf_allocVector(VECSXP, 2));
    int *codes = INTEGER(SET_VECTOR_ELT(result, 0, Rf_allocVector(INTSXP, length)));
    int bits = 8, count = 0;
    slot *table = enlarge(NULL, 0, bits);
    for (R_xlen_t row = 0; row < length; row++) {
        slot *found = find(table, bits, each[row]);
        if (!found->string) {
            *found = (slot){each[row], each[row] == NA_STRING ? -1 : count++};
        }
        codes[row] = found->code;
        if ((size_t)count >> (bits - 1)) {
            table = enlarge(table, (size_t)1 << bits, bits + 1);
            bits++;
        }
    }
    SEXP labels = SET_VECTOR_ELT(result, 1, Rf_allocVector(STRSXP, count));
    for (size_t k = 0; k < (size_t)1 << bits; k++) {
        if (table[k].string && table[k].code >= 0) {
            SET_STRING_ELT(labels, table[k].code, table[k].string);
        }
    }
    UNPROTECT(1);
    return result;
}
