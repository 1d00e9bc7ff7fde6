/* R leaves a function by a long jump, which must never cross the library's frames. The callbacks
 * catch the jump, cancel the call, and let end_call resume it. */
#include <setjmp.h>
#include <string.h>

#include "glue.h"

enum { PENDING_JUMP = 2, PROGRESS, HELD_COUNT };

static void catch_jump(void *landing, Rboolean jumping) {
    if (jumping) {
        longjmp(*(jmp_buf *)landing, 1);
    }
}

static int32_t run_in_r(native_call *call, SEXP (*body)(void *), void *data) {
    jmp_buf landing;
    if (setjmp(landing)) {
        call->jumping = 1;
    } else if (!call->jumping) {
        R_UnwindProtect(body, data, catch_jump, &landing, VECTOR_ELT(call->held, PENDING_JUMP));
    }
    return call->jumping;
}

static SEXP allocate(void *data) {
    pn_buffer *buffer = data;
    native_call *call = buffer->user;
    buffer->data = RAW(SET_VECTOR_ELT(call->held, buffer - call->outputs, Rf_allocVector(RAWSXP, buffer->length)));
    buffer->capacity = buffer->length;
    return R_NilValue;
}

static SEXP report(void *data) {
    native_call *call = data;
    R_CheckUserInterrupt();
    SEXP stage = PROTECT(Rf_mkString(call->context.stage)), done = PROTECT(Rf_ScalarReal(call->context.done));
    Rf_eval(PROTECT(Rf_lang3(VECTOR_ELT(call->held, PROGRESS), stage, done)), R_BaseEnv);
    UNPROTECT(3);
    return R_NilValue;
}

static int32_t grow(pn_buffer *buffer) { return run_in_r(buffer->user, allocate, buffer); }

static int32_t keep_going(pn_context *context) { return run_in_r(context->user, report, context->user); }

void begin_call(native_call *call, SEXP progress) {
    memset(call, 0, sizeof *call);
    call->held = PROTECT(Rf_allocVector(VECSXP, HELD_COUNT));
    SET_VECTOR_ELT(call->held, PENDING_JUMP, R_MakeUnwindCont());
    SET_VECTOR_ELT(call->held, PROGRESS, progress);
    call->context.size = sizeof call->context;
    call->context.progress = keep_going;
    call->context.user = call;
    call->context.language = "r";
    call->outputs[0] = call->outputs[1] = (pn_buffer){NULL, 0, 0, grow, call};
}

static SEXP failure(const pn_context *context, pn_status status) {
    const char *names[] = {"message", "status", "code", "rows", "columns", ""}, *column = context->columns;
    SEXP fields = PROTECT(Rf_mkNamed(VECSXP, names));
    SET_VECTOR_ELT(fields, 0, Rf_ScalarString(Rf_mkCharCE(context->message, CE_UTF8)));
    SET_VECTOR_ELT(fields, 1, Rf_ScalarInteger(status));
    SET_VECTOR_ELT(fields, 2, Rf_mkString(context->code));
    SEXP rows = SET_VECTOR_ELT(fields, 3, Rf_allocVector(INTSXP, context->row_count));
    for (R_xlen_t k = 0; k < XLENGTH(rows); k++) {
        INTEGER(rows)[k] = (int)context->rows[k];
    }
    SEXP columns = SET_VECTOR_ELT(fields, 4, Rf_allocVector(STRSXP, context->column_count));
    for (R_xlen_t k = 0; k < XLENGTH(columns); k++, column += strlen(column) + 1) {
        SET_STRING_ELT(columns, k, Rf_mkCharCE(column, CE_UTF8));
    }
    UNPROTECT(1);
    return fields;
}

SEXP end_call(native_call *call, pn_status status) {
    if (call->jumping) {
        R_ContinueUnwind(VECTOR_ELT(call->held, PENDING_JUMP));
    }
    SEXP result;
    if (status == PN_OK) {
        result = PROTECT(Rf_lengthgets(call->held, 2));
        for (pn_buffer *output = call->outputs; output < call->outputs + 2; output++) {
            /* A fit's spare room is saved with it, and must not hold stray memory. */
            if (output->capacity > output->length) {
                memset((char *)output->data + output->length, 0, (size_t)(output->capacity - output->length));
            }
        }
    } else {
        result = PROTECT(failure(&call->context, status));
    }
    UNPROTECT(2);
    return result;
}
