"""Factor separation: the runs with every set of factors on, and what each set contributes."""
