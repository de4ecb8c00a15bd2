static_assert(__cplusplus == 201402L, "the twin has another standard");

/// An optimizer would drop the load.
void look_at(const int* number) {
  const int seen = *number;
  static_cast<void>(seen);
}
