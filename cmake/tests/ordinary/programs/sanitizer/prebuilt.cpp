// Not instrumented, so no hook sees these frees.
#include <cstddef>
#include <new>

void delete_sized(void* block, std::size_t size) { ::operator delete(block, size); }
void delete_array(int* block) { delete[] block; }
