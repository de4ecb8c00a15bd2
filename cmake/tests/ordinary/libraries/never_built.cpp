#error "This is named only under a condition that is false."
