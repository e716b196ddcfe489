/* A failed assertion prints its place and ends the program with status 1. */
#undef assert
#ifdef NDEBUG
#define assert(condition) ((void)0)
#else
__attribute__((noreturn)) void montium_assertion_failed(const char *file, int line, const char *condition);
#define assert(condition) ((condition) ? (void)0 : montium_assertion_failed(__FILE__, __LINE__, #condition))
#endif
#define static_assert _Static_assert
