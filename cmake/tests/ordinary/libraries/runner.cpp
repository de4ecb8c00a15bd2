// Stands for a library in which a project compiles a single-header test framework.
#define DOCTEST_CONFIG_IMPLEMENT

#ifdef __OPTIMIZE__
#error "Only a twin is optimized here, and a test framework must have none."
#endif
