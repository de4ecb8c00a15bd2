# Both ways in, with Meson: `meson test`. The sources are those of the CMake examples.
project('example', 'cpp', default_options: ['cpp_std=c++20'])

# A file of subjects.
subjects = executable('my_queue_test', '../my_queue/my_queue_test.cpp', dependencies: dependency('linpoint'))
test('my_queue', subjects, args: ['explore', '*'])

# An existing test. Clang also needs -shared-libsan.
pool_test = executable('pool_test', '../pool/pool_test.cpp', dependencies: dependency('gtest', main: true),
                       cpp_args: '-fsanitize=thread', link_args: '-fsanitize=thread')
test('pool', find_program('linpoint'), args: ['run', '--', pool_test])
