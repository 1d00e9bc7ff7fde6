/* Every function that the engine implements: its name, parameters and arguments. */
#define PN_FUNCTIONS(X)                                                                                               \
    X(pn_fit, (pn_context * c, const pn_data *d, const pn_options *o, pn_buffer *b), (c, d, o, b))                    \
    X(pn_fit_matrix, (pn_context * c, const pn_matrix *m, pn_buffer *b), (c, m, b))                                   \
    X(pn_fit_residuals, (pn_context * c, const pn_matrix *m, const pn_options *o, pn_buffer *b), (c, m, o, b))        \
    X(pn_is_factor, (pn_context * c, const pn_column *v, int32_t *a), (c, v, a))                                      \
    X(pn_code_texts, (pn_context * c, const char *t, int64_t n, pn_buffer *b, pn_buffer *l), (c, t, n, b, l))         \
    X(pn_code_integers, (pn_context * c, const int64_t *k, int64_t n, pn_buffer *b, pn_buffer *f), (c, k, n, b, f))   \
    X(pn_code_dummies, (pn_context * c, const pn_column *v, int64_t n, pn_buffer *b, pn_buffer *l), (c, v, n, b, l))  \
    X(pn_split_formula, (pn_context * c, const char *f, const pn_options *o, pn_buffer *b), (c, f, o, b))             \
    X(pn_choose_clock, (pn_context * c, const double *l, const double *u, int64_t n, int32_t *a), (c, l, u, n, a))    \
    X(pn_check_limit, (pn_context * c, const char *k, const char *s, int64_t n), (c, k, s, n))                        \
    X(pn_explain_duplicates, (pn_context * c, const pn_column *v, int64_t n, int32_t f, pn_buffer *b),                \
        (c, v, n, f, b))                                                                                              \
    X(pn_verify, (pn_context * c, const pn_fitted *f), (c, f))                                                        \
    X(pn_describe, (pn_context * c, const pn_fitted *f, pn_buffer *b), (c, f, b))                                     \
    X(pn_fit_table, (pn_context * c, const pn_fitted *f, const char *n, pn_buffer *d, pn_buffer *v), (c, f, n, d, v)) \
    X(pn_predict,                                                                                                     \
        (pn_context * c, const pn_fitted *f, const pn_data *n, const pn_options *o, pn_buffer *d, pn_buffer *v),      \
        (c, f, n, o, d, v))                                                                                           \
    X(pn_lag_new_rows, (pn_context * c, const pn_fitted *f, const pn_data *n, const pn_options *o, pn_buffer *b),     \
        (c, f, n, o, b))                                                                                              \
    X(pn_update_formula, (pn_context * c, const char *f, const pn_options *o, pn_buffer *b), (c, f, o, b))            \
    X(pn_test,                                                                                                        \
        (pn_context * c, const pn_fitted *f, const char *const *i, int64_t n, const pn_options *o, pn_result *r,      \
            pn_buffer *b),                                                                                            \
        (c, f, i, n, o, r, b))                                                                                        \
    X(pn_diagnose,                                                                                                    \
        (pn_context * c, const pn_fitted *f, const char *const *i, int64_t n, const pn_options *o, pn_buffer *b),     \
        (c, f, i, n, o, b))                                                                                           \
    X(pn_estimates, (pn_context * c, const pn_fitted *f, const pn_options *o, pn_buffer *b), (c, f, o, b))            \
    X(pn_refit, (pn_context * c, const pn_fitted *f, const pn_options *o, pn_buffer *b), (c, f, o, b))                \
    X(pn_compare, (pn_context * c, const char *const *r, int64_t n, const pn_options *o, pn_buffer *b),               \
        (c, r, n, o, b))                                                                                              \
    X(pn_wald, (pn_context * c, const char *e, const char *const *h, int64_t n, pn_buffer *b), (c, e, h, n, b))       \
    X(pn_variables, (pn_context * c, const pn_fitted *f, const pn_options *o, pn_buffer *b), (c, f, o, b))            \
    X(pn_correlations, (pn_context * c, const pn_fitted *f, const pn_options *o, pn_buffer *b, pn_buffer *m),         \
        (c, f, o, b, m))                                                                                              \
    X(pn_lag_rows, (pn_context * c, const pn_data *d, const pn_options *o, pn_buffer *b), (c, d, o, b))               \
    X(pn_moments, (pn_context * c, const pn_fitted *f, pn_buffer *b), (c, f, b))                                      \
    X(pn_plot_data, (pn_context * c, const pn_fitted *f, const pn_options *o, pn_buffer *b), (c, f, o, b))            \
    X(pn_format, (pn_context * c, const char *r, const pn_options *o, pn_buffer *b), (c, r, o, b))                    \
    X(pn_shard_summarise, (pn_context * c, const pn_data *d, const pn_options *o, const pn_fitted *s, pn_buffer *b),  \
        (c, d, o, s, b))                                                                                              \
    X(pn_shard_merge, (pn_context * c, const pn_fitted *f, const pn_fitted *s, pn_buffer *b), (c, f, s, b))           \
    X(pn_shard_finish, (pn_context * c, const pn_fitted *m, pn_buffer *b), (c, m, b))                                 \
    X(pn_simulate, (pn_context * c, const pn_options *o, const pn_fitted *f, int64_t s, int64_t n, pn_buffer *b),     \
        (c, o, f, s, n, b))                                                                                           \
    X(pn_simulate_summary,                                                                                            \
        (pn_context * c, const pn_options *o, const pn_fitted *f, const double *d, int64_t n, pn_buffer *b),          \
        (c, o, f, d, n, b))                                                                                           \
    X(pn_simulate_panel, (pn_context * c, const pn_options *o, int64_t n, pn_buffer *d, pn_buffer *v),                \
        (c, o, n, d, v))                                                                                              \
    X(pn_read_csv,                                                                                                    \
        (pn_context * c, const char *p, const void *t, int64_t n, const pn_options *o, pn_buffer *d, pn_buffer *v),   \
        (c, p, t, n, o, d, v))                                                                                        \
    X(pn_catalogue, (pn_context * c, pn_buffer * b), (c, b))                                                          \
    X(pn_info, (pn_context * c, pn_buffer * b), (c, b))                                                               \
    X(pn_set_threads, (pn_context * c, int64_t n), (c, n))
