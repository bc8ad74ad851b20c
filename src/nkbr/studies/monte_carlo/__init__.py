"""GMM against FIML in simulated samples."""
