# Both ways in, with Make: `make check`. The sources are those of the CMake examples.
VPATH = ../my_queue ../pool

check: my_queue_test pool_test
	./my_queue_test explore '*' $(OPTIONS)
	linpoint run $(OPTIONS) -- ./pool_test

# A file of subjects.
my_queue_test: my_queue_test.cpp my_queue.hpp
	$(CXX) $(CXXFLAGS) $< $$(pkg-config --cflags --libs linpoint) -o $@

# An existing test. Clang also needs -shared-libsan.
pool_test: pool_test.cpp pool.hpp
	$(CXX) $(CXXFLAGS) -g -fsanitize=thread $< -lgtest_main -lgtest -o $@

.PHONY: check
