// Registers the Rust library's one entry point with R.

#include <stdint.h>

#include <R_ext/Rdynload.h>
#include <Rinternals.h>

SEXP savvy_native__ffi(SEXP task, SEXP request, SEXP tick);

// savvy marks a failure in the pointer's lowest bit: the rest is a message, or a jump of R's to go on with.
static SEXP native(SEXP task, SEXP request, SEXP tick) {
    uintptr_t answer = (uintptr_t)savvy_native__ffi(task, request, tick);
    SEXP value = (SEXP)(answer & ~(uintptr_t)1);
    if (answer & 1) {
        if (TYPEOF(value) == CHARSXP) Rf_errorcall(R_NilValue, "%s", CHAR(value));
        R_ContinueUnwind(value);
    }
    return value;
}

void R_init_covgraph(DllInfo *library) {
    static const R_CallMethodDef routines[] = {{"native", (DL_FUNC)&native, 3}, {NULL, NULL, 0}};
    R_registerRoutines(library, NULL, routines, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
}
