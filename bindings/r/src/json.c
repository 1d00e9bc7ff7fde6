/* Reads the library's JSON into lists, since base R has no parser. The library escapes everything
 * outside ASCII, and writes no white space. */
#include <stdlib.h>
#include <string.h>

#include "glue.h"

typedef struct {
    const char *at;
    char *scratch;
} reader;

static void expect(reader *json, const char *text) {
    if (strncmp(json->at, text, strlen(text)) != 0) {
        Rf_error("the library's reply cannot be read");
    }
    json->at += strlen(text);
}

static unsigned long read_unit(reader *json) {
    char digits[5] = {0};
    expect(json, "\\u");
    for (int k = 0; k < 4 && *json->at; k++) {
        digits[k] = *json->at++;
    }
    return strtoul(digits, NULL, 16);
}

static char *write_utf8(char *out, unsigned long code) {
    static const unsigned char lead[] = {0, 0xC0, 0xE0, 0xF0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(lead[more] | code >> (6 * more));
    while (more-- > 0) {
        *out++ = (char)(0x80 | (code >> (6 * more) & 0x3F));
    }
    return out;
}

static SEXP read_string(reader *json) {
    static const char letters[] = "bfnrt", controls[] = "\b\f\n\r\t";
    char *out = json->scratch;
    for (expect(json, "\""); *json->at && *json->at != '"';) {
        if (*json->at != '\\' || !json->at[1]) {
            *out++ = *json->at++;
        } else if (json->at[1] == 'u') {
            unsigned long code = read_unit(json);
            code =
                code >= 0xD800 && code < 0xDC00 ? 0x10000 + ((code - 0xD800) << 10) + (read_unit(json) - 0xDC00) : code;
            out = write_utf8(out, code == 0 ? 0xFFFD : code);
        } else {
            const char *letter = strchr(letters, json->at[1]);
            *out++ = letter ? controls[letter - letters] : json->at[1];
            json->at += 2;
        }
    }
    expect(json, "\"");
    return Rf_mkCharLenCE(json->scratch, (int)(out - json->scratch), CE_UTF8);
}

static SEXP read_value(reader *json);

static SEXP read_list(reader *json, char close) {
    SEXP head = PROTECT(Rf_cons(R_NilValue, R_NilValue)), tail = head;
    R_xlen_t count = 0;
    for (json->at++; *json->at != close; count++) {
        expect(json, count > 0 ? "," : "");
        SEXP name = PROTECT(close == '}' ? read_string(json) : R_BlankString);
        expect(json, close == '}' ? ":" : "");
        tail = SETCDR(tail, Rf_cons(read_value(json), R_NilValue));
        if (close == '}') {
            SET_TAG(tail, Rf_installChar(name));
        }
        UNPROTECT(1);
    }
    json->at++;
    SEXP list = count > 0 ? Rf_PairToVectorList(CDR(head)) : Rf_allocVector(VECSXP, 0);
    UNPROTECT(1);
    return list;
}

static SEXP read_value(reader *json) {
    char first = *json->at, *end;
    R_CheckStack();
    switch (first) {
    case '{':
    case '[':
        return read_list(json, first == '{' ? '}' : ']');
    case '"':
        return Rf_ScalarString(read_string(json));
    case 'n':
        expect(json, "null");
        return R_NilValue;
    case 't':
    case 'f':
        expect(json, first == 't' ? "true" : "false");
        return Rf_ScalarLogical(first == 't');
    default: {
        /* strtod rounds correctly, which R's own reader does not. */
        double number = strtod(json->at, &end);
        expect(json, end == json->at ? "0" : "");
        json->at = end;
        return Rf_ScalarReal(number);
    }
    }
}

SEXP parse_json(SEXP text) {
    const char *start = CHAR(STRING_ELT(text, 0));
    reader json = {start, R_alloc(strlen(start) + 4, 1)};
    return read_value(&json);
}
