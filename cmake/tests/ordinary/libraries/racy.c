void INCREMENT(int* count) { *count = *count + 1; }
