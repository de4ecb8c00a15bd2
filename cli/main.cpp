#include <linpoint/cli.hpp>

int main(int argc, char** argv) { return linpoint::run_command_line(argc, argv); }
