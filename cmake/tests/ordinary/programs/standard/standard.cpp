#include <linpoint/linpoint.hpp>

void look_at(const int* number);

const linpoint::Subject subject = linpoint::program("unused-load", [] {
  int* volatile number = new int(1);
  delete number;
  look_at(number);
});
