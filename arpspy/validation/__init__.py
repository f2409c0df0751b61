"""Cases that prove the model: each is a shipped input, a measurement and its pass marks."""
