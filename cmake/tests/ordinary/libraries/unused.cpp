// A program that took this member of the archive would not link.
void defined_nowhere();
void unused() { defined_nowhere(); }
